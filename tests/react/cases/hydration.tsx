// deno-lint-ignore-file verbatim-module-syntax -- JSX uses `h`, which the linter misses.
/** @jsxRuntime classic */
/** @jsx h */
import { assertEquals, assertStrictEquals } from "@std/assert";
import { defineModel, type Store } from "@weft/model";
import { model, persist, query } from "@weft/model/domain";
import { renderOnServer, type RenderOptions } from "@weft/react/ssr";
import type { ComponentChildren } from "preact";
import { until } from "../../support/until.ts";
import { counterModel, createTaskApi, manual } from "../fixtures.ts";
import type { Renderer } from "../renderers/renderer.ts";
import { h, testsOf } from "../screen.ts";

export function hydrationCases(renderer: Renderer): void {
  const it = testsOf(renderer);
  const { lazy, StrictMode, Suspense } = renderer.library;
  const { create, createContainer, StoreProvider, useForm, useModel, useQuery, useStore } =
    renderer.weft;
  const patient = { ssrTimeout: 60_000 };

  function serve(app: ComponentChildren, options?: RenderOptions, cookie = "") {
    const request = new Request("http://localhost/", { headers: { cookie } });
    return renderOnServer(request, () => renderer.renderToString(app), options);
  }

  it("adopts the server's page with no request and no loading state", async (screen) => {
    const { api, handler, requests } = createTaskApi();
    const loadings = new Set<boolean>();
    function Tasks() {
      const { data, loading } = useQuery(api.tasks.list(), patient);
      const { count, increment } = useModel(counterModel);
      loadings.add(loading);
      return <a onClick={() => increment()}>{data?.items[0].title} {count}</a>;
    }
    const app = (
      <StrictMode>
        <StoreProvider>
          <Tasks />
        </StoreProvider>
      </StrictMode>
    );
    const prepare = (store: Store) => store.getModel(counterModel).increment();
    screen.load(await serve(app, { handler, prepare }));
    const link = screen.element.querySelector("a");
    assertEquals(screen.text, "Sweep 1");
    loadings.clear();
    await screen.hydrate(app);
    await screen.click("a");
    await screen.shows("Sweep 2");
    assertStrictEquals(screen.element.querySelector("a"), link);
    assertEquals([requests, [...loadings]], [[], [false]]);
  });

  it("carries markup, line separators, Dates and bigints unharmed", async (screen) => {
    const note = {
      text: "</script><!--<script>\u2028$&",
      at: new Date(86_400_000),
      size: 2n ** 70n,
    };
    const noteModel = defineModel({ name: "note", state: { note: null as typeof note | null } });
    let seen: unknown;
    let fetches = 0;
    function Note() {
      const fetch = () => (fetches++, Promise.resolve(note));
      seen = [useQuery({ key: "note", fetch }, patient).data, useModel(noteModel).note];
      return null;
    }
    const app = (
      <StoreProvider>
        <Note />
      </StoreProvider>
    );
    const page = await serve(app, { store: { initialState: { note: { note } } } });
    assertEquals(page.state.match(/</g)!.length, 2);
    screen.load(page);
    seen = undefined;
    await screen.hydrate(app);
    assertEquals([seen, fetches], [[note, note], 1]);
  });

  it("hydrates a late boundary with the server's values, and then switches", async (screen) => {
    const storage = { get: () => "slate", set() {}, remove() {} };
    const text = { storage, serialize: String, deserialize: String };
    const theme = model({ palette: persist({ key: "palette", defaultValue: "sand", ...text }) });
    const useTheme = create(theme);
    let [tide, store]: [string, Store?] = ["high"];
    const lateRenders: string[] = [];
    function View({ renders }: { renders?: string[] }) {
      store = useStore();
      const tides = useQuery({ key: "tides", fetch: () => Promise.resolve(tide) }, patient);
      const shown = `${useTheme((it) => it.palette)} ${tides.data} ${tides.isFetching};`;
      renders?.push(shown);
      return <p>{shown}</p>;
    }
    const appOf = (Late: typeof View) => (
      <StoreProvider>
        <View />
        <Suspense fallback={<p>Waiting</p>}>
          <Late renders={lateRenders} />
        </Suspense>
      </StoreProvider>
    );
    screen.load(await serve(appOf(View)));
    const paragraph = screen.element.querySelectorAll("p")[1];
    const code = manual<{ default: typeof View }>();
    lateRenders.length = 0;
    await screen.hydrate(appOf(lazy(code)));
    tide = "low";
    store!.queryClient.invalidate("tides");
    await screen.shows("slate low false;sand high false;");
    await code.answer(0, { default: View });
    await screen.shows("slate low false;slate low false;");
    assertEquals(lateRenders[0], "sand high false;");
    assertStrictEquals(screen.element.querySelectorAll("p")[1], paragraph);
  });

  it("fetches in the browser what the server gave up on", async (screen) => {
    const fetch = manual();
    const Slow = () => <p>{useQuery({ key: "slow", fetch }, { ssrTimeout: 1 }).data ?? "Wait"}</p>;
    const app = (
      <StoreProvider>
        <Slow />
      </StoreProvider>
    );
    screen.load(await serve(app));
    await screen.hydrate(app);
    await screen.shows("Wait");
    await fetch.answer(1, "Done");
    await screen.shows("Done");
  });

  it("adopts a domain's query that prepare started, and a detached model's", async (screen) => {
    let fetches = 0;
    const queryFn = (room: string) => (fetches++, Promise.resolve([`Hello, ${room}`]));
    const chat = model({ lines: query<string[], string>({ initialData: [], queryFn }) });
    const useChat = create(chat);
    const moonModel = defineModel({
      name: "moon",
      state: {},
      queries: { phase: () => (fetches++, Promise.resolve("full")) },
    });
    function Chat() {
      const phase = useQuery(renderer.weft.useDetachedModel(moonModel).phase, patient).data;
      return <p>{`${useChat((it) => it.lines.data)} ${phase}`}</p>;
    }
    const app = (
      <StoreProvider>
        <Chat />
      </StoreProvider>
    );
    screen.load(await serve(app, { prepare: (store) => store.getModel(chat).lines.query("hall") }));
    assertEquals(screen.text, "Hello, hall full");
    await screen.hydrate(app);
    await screen.shows("Hello, hall full");
    assertEquals(fetches, 2);
  });

  it("carries each container's store, and gives a later provider none", async (screen) => {
    const container = createContainer();
    let fetches = 0;
    function Ticket() {
      const fetch = () => Promise.resolve(++fetches);
      return <p>{container.useQuery({ key: "ticket", fetch }, patient).data}</p>;
    }
    const app = (
      <StoreProvider>
        <container.Provider>
          <Ticket />
        </container.Provider>
        <container.Provider>
          <Ticket />
        </container.Provider>
      </StoreProvider>
    );
    screen.load(await serve(app));
    await screen.hydrate(app);
    assertEquals([screen.text, fetches], ["12", 2]);
    await screen.unmount();
    await screen.render(app);
    await screen.shows("34");
  });

  it("shows the errors of a form that was posted without JavaScript", async (screen) => {
    const { api } = createTaskApi();
    function Create() {
      const form = useForm(api.tasks.create);
      return <form action={form.action} ref={form.ref}>{form.title.error}</form>;
    }
    const posted = { action: api.tasks.create.meta.url(), errors: { title: "Too short" } };
    const cookie = `weft_form=${encodeURIComponent(JSON.stringify(posted))}`;
    const app = (
      <StrictMode>
        <Create />
      </StrictMode>
    );
    screen.load(await serve(app, {}, cookie));
    assertEquals(screen.text, "Too short");
    document.cookie = `${cookie}; Path=/`;
    await screen.hydrate(app);
    await screen.shows("Too short");
    await until(() => !document.cookie.includes("errors"));
  });
}
