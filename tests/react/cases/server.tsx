// deno-lint-ignore-file verbatim-module-syntax -- JSX uses `h`, which the linter misses.
/** @jsxRuntime classic */
/** @jsx h */
import { setTimeout as delay } from "node:timers/promises";
import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { createDescriptor, FetchClient } from "@weft/fetch";
import { createStore, defineModel } from "@weft/model";
import { createChunk } from "@weft/model/chunk";
import { renderOnServer, type RenderOptions } from "@weft/react/ssr";
import type { ComponentChildren } from "preact";
import { manual } from "../fixtures.ts";
import type { Renderer } from "../renderers/renderer.ts";
import { h, idle, testsOf, watchTimers } from "../screen.ts";

export function serverCases(renderer: Renderer): void {
  const it = testsOf(renderer);
  const { Suspense } = renderer.library;
  const { createContainer, StoreProvider, useModel, useQuery } = renderer.weft;

  const client = new FetchClient({ baseURL: "/api" });
  const get = (path: string) => createDescriptor("GET", path, () => client.get<string>(path));
  const patient = { ssrTimeout: 60_000 };

  function render(children: ComponentChildren, options?: RenderOptions, cookie = "") {
    return renderOnServer(
      new Request("http://localhost/", { headers: { cookie } }),
      () => renderer.renderToString(<StoreProvider>{children}</StoreProvider>),
      options,
    );
  }

  it("keeps 200 interleaved visitors apart, and leaves no timer", async () => {
    const accountModel = defineModel({
      name: "account",
      state: { visits: [] as string[] },
      actions: {
        async visit(name: string, wait: number) {
          this.visits.push(name);
          await delay(wait);
          this.visits.push(name);
        },
      },
    });
    let requests = 0;
    async function handler(request: Request) {
      await delay(requests++ * 7 % 23);
      const user = request.headers.get("cookie")!.slice("user=".length);
      const { pathname } = new URL(request.url);
      const answer = pathname === "/api/me" ? user : `${pathname} for ${user}`;
      return Response.json(answer, { headers: { "set-cookie": `seen=${user}` } });
    }
    function Account() {
      const me = useQuery(get("/me"), { ...patient, refetchInterval: 5 }).data;
      const notes = useQuery(me ? get(`/notes/${me}`) : null, patient).data;
      return `${useModel(accountModel).visits} ${notes}`;
    }
    const timers = watchTimers();
    try {
      await Promise.all(Array.from({ length: 200 }, async (_, index) => {
        const user = `user_${index}_`;
        const { html, state, headers } = await render(<Account />, {
          handler,
          timeout: 60_000,
          prepare: (store) => store.getModel(accountModel).visit(user, index * 13 % 17),
        }, `user=${user}`);
        assertEquals(html, `${user},${user} /api/notes/${user} for ${user}`);
        assertEquals(new Set(state.match(/user_\d+_/g)), new Set([user]));
        assertEquals(new Set(headers.getSetCookie()), new Set([`seen=${user}`]));
      }));
      assertEquals([requests, timers.pending], [400, 0]);
    } finally {
      timers.restore();
    }
  });

  it("renders the loading state after ssrTimeout, and aborts the request", async () => {
    const fetch = manual();
    const Slow = () => useQuery({ key: "slow", fetch }, { ssrTimeout: 5 }).loading && "Loading";
    assertEquals((await render(<Slow />)).html, "Loading");
    assertEquals(fetch.calls.length, 1);
    assert((fetch.calls[0].args[0] as { signal: AbortSignal }).signal.aborted);
  });

  it("waits for a query that suspends", async () => {
    const fetch = () => delay(2, "high");
    const Tides = () => useQuery({ key: "tides", fetch }, { ...patient, suspense: true }).data;
    assertEquals((await render(<Tides />)).html, "high");
    assertStringIncludes(
      (await render(
        <Suspense fallback="Wait">
          <Tides />
        </Suspense>,
      )).html,
      "high",
    );
  });

  it("takes a renderer that is asynchronous", async () => {
    // React warns when its streaming and DOM renderers use one context in one process.
    const own = createContainer();
    const Me = () => own.useQuery(get("/me"), { ...patient, suspense: true }).data;
    const app = (
      <own.Provider>
        <Suspense fallback="Wait">
          <Me />
        </Suspense>
      </own.Provider>
    );
    const { html, state } = await renderOnServer(
      new Request("http://localhost/", { headers: { cookie: "Ines" } }),
      () => renderer.renderAll(app),
      { handler: (request) => Response.json(request.headers.get("cookie")) },
    );
    assertStringIncludes(html, "Ines");
    assertStringIncludes(state, "Ines");
  });

  it("renders a query's failure, and sends no stack", async () => {
    const Me = () => useQuery(get("/me"), patient).error?.status ?? "";
    const { html, state } = await render(<Me />, {
      handler: () => new Response(null, { status: 401 }),
    });
    assertEquals([html, state.includes("stack"), state.includes(".ts")], ["401", false, false]);
  });

  it("rejects for a timeout, an abort and a component's error, with no timer left", async () => {
    const Stuck = () => useQuery({ key: "stuck", fetch: manual() }, patient).status;
    const Broken = () => {
      throw new Error("Broken");
    };
    const timers = watchTimers();
    try {
      await assertRejects(() => render(<Stuck />, { timeout: 5 }), Error, "took over 5 ms");
      const controller = new AbortController();
      const aborted = render(<Stuck />, { signal: controller.signal });
      await idle();
      controller.abort(new Error("Left"));
      await assertRejects(() => aborted, Error, "Left");
      await assertRejects(() => render(<Broken />), Error, "Broken");
      await assertRejects(() => render(null, { maxPasses: 0 }), RangeError, '"maxPasses"');
      await idle();
      assertEquals(timers.pending, 0);
    } finally {
      timers.restore();
    }
  });

  it("fetches nothing for a chunk, which all visitors share", async () => {
    const fn = manual();
    const queries = () => ({ me: { fn, type: "query" as const } });
    const chunk = createChunk({ name: "shared", initialState: {}, queries });
    const Me = () => useQuery(chunk.queries.me).status;
    assertEquals([(await render(<Me />)).html, fn.calls.length], ["pending", 0]);
    chunk.dispose();
  });

  it("names data that cannot travel", async () => {
    const fetch = () => Promise.resolve({ greet() {} });
    const Me = () => useQuery({ key: "me", fetch }, patient).status;
    await assertRejects(() => render(<Me />), TypeError, '"me": data.greet must be plain data');
  });

  it("stops after maxPasses when each pass asks for something new", async () => {
    let passes = 0;
    const Restless = () => useQuery({ key: `${passes++}`, fetch: () => delay(0, 1) }).status;
    assertEquals([(await render(<Restless />, { maxPasses: 3 })).html, passes], ["pending", 3]);
  });

  it("refuses a shared store, a seed that it cannot apply and a missing provider", async () => {
    const Me = () => useQuery(get("/me")).status;
    const alone = (node: ComponentChildren) => () =>
      renderOnServer(new Request("http://localhost/"), () => renderer.renderToString(node));
    await assertRejects(alone(<StoreProvider store={createStore()} />), TypeError, "share it");
    const seeded = <StoreProvider options={{ initialState: {} }} />;
    await assertRejects(alone(seeded), TypeError, '"initialState"');
    await assertRejects(alone(<Me />), Error, "Wrap the component in <StoreProvider>");
  });
}
