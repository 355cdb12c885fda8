// deno-lint-ignore-file verbatim-module-syntax -- JSX uses `h`, which the linter misses.
/** @jsxRuntime classic */
/** @jsx h */
import { assert, assertEquals, assertThrows } from "@std/assert";
import { entity } from "@weft/db/entity";
import { d } from "@weft/db/table";
import { createClient, createDescriptor, FetchClient } from "@weft/fetch";
import { createStore, defineModel } from "@weft/model";
import { invalidate } from "@weft/query";
import { signal } from "@preact/signals-core";
import { until } from "../../support/until.ts";
import { createTaskApi, manual } from "../fixtures.ts";
import type { Renderer } from "../renderers/renderer.ts";
import { h, idle, testsOf } from "../screen.ts";

export function queryCases(renderer: Renderer): void {
  const it = testsOf(renderer);
  const { StrictMode } = renderer.library;
  const { StoreProvider, useInfiniteQuery, useModel, useQuery } = renderer.weft;

  function createUsers() {
    const load = manual<{ name: string }>();
    const userModel = defineModel({
      name: "user",
      state: {},
      queries: { fetchById: (_context, id: string) => load(id) },
    });
    return { load, userModel };
  }

  it("shows a descriptor, and refetches it for a bare invalidate", async (screen) => {
    const { api, requests } = createTaskApi();
    const seen: boolean[] = [];
    function Chores() {
      const { loading, error, data } = useQuery(api.tasks.list(), { key: "chores" });
      seen.push(loading);
      return <p>{error?.message ?? data?.items.map(({ title }) => title).join("")}</p>;
    }
    await screen.render(
      <StoreProvider>
        <Chores />
      </StoreProvider>,
    );
    await screen.shows("Sweep");
    await api.tasks.create({ title: "Mop" });
    invalidate("chores");
    await screen.shows("SweepMop");
    assertEquals(seen, [true, false, false]);
    assertEquals(requests, ["GET", "POST", "GET"]);
  });

  it("shares a hand-made descriptor's request and failure, with no provider", async (screen) => {
    let requests = 0;
    const fetch = () => (requests++, new Response(null, { status: 404 }));
    const client = new FetchClient({ baseURL: "/api", fetch });
    const list = () => createDescriptor("GET", "/gone", () => client.get("/gone"));
    const Status = () => useQuery(list(), { gcTime: 0 }).error?.status ?? "";
    await screen.render(
      <p>
        <Status />
        <Status />
      </p>,
    );
    await screen.shows("404404");
    assertEquals(requests, 1);
  });

  it("follows a model's query through its arguments, failure and refetch", async (screen) => {
    const { load, userModel } = createUsers();
    function Badge({ holder }: { holder: string }) {
      const options = { enabled: holder !== "", staleTime: 30_000 };
      const user = useQuery(userModel.fetchById, [holder], options);
      if (user.error) return <a onClick={user.refetch}>{String(user.error)}</a>;
      return <p>{user.isLoading ? "Loading..." : user.data?.name}</p>;
    }
    const show = (id: string) =>
      screen.render(
        <StoreProvider>
          <Badge holder={id} />
        </StoreProvider>,
      );
    await show("");
    assertEquals([screen.text, load.calls.length], ["", 0]);
    await show("1");
    await screen.shows("Loading...");
    await load.answer(0, { name: "Ines" });
    await screen.shows("Ines");
    await show("2");
    await load.fail(1, "No such user");
    await screen.shows("Error: No such user");
    await screen.click("a");
    await load.answer(2, { name: "Tomas" });
    await screen.shows("Tomas");
    await show("1");
    assertEquals([screen.text, load.calls.length], ["Ines", 3]);
  });

  it("takes a query's function, handle or ref, with select and a placeholder", async (screen) => {
    const { load, userModel } = createUsers();
    function Names() {
      const user = useModel(userModel);
      const first = useQuery(user.fetchById, ["1"], {
        select: ({ name }) => [name.length],
        placeholderData: { name: "?" },
      });
      const second = useQuery(user.$queries.fetchById, ["1"]);
      const third = useQuery(userModel.fetchById, ["1"]);
      return `${first.data} ${first.isPlaceholderData} ${second.data?.name} ${third.status}`;
    }
    await screen.render(
      <StoreProvider>
        <Names />
      </StoreProvider>,
    );
    await screen.shows("1 true undefined pending");
    await load.answer(0, { name: "Ines" });
    await screen.shows("4 false Ines success");
    assertEquals(load.calls.length, 1);
  });

  it("hides the data for refetch, keeps it for revalidate, and stops on dispose", async (screen) => {
    const fetch = manual();
    function Tides() {
      const tides = useQuery({ key: "tides", fetch });
      return (
        <p>
          {tides.data ?? "none"}
          {tides.revalidating && "…"}
          <a onClick={tides.refetch} />
          <b onClick={tides.revalidate} />
          <i onClick={tides.dispose} />
        </p>
      );
    }
    await screen.render(
      <StoreProvider>
        <Tides />
      </StoreProvider>,
    );
    await fetch.answer(0, "high");
    await screen.click("b");
    await screen.shows("high…");
    await fetch.answer(1, "low");
    await screen.click("a");
    await screen.shows("none");
    await fetch.answer(2, "slack");
    await screen.click("i");
    invalidate("tides");
    await screen.shows("slack");
    assertEquals(fetch.calls.length, 3);
  });

  it("does not render for a refetch that changes nothing it read", async (screen) => {
    const fetch = manual<string[]>();
    let renders = 0;
    const Tides = () => (renders++, useQuery({ key: "tides", fetch }).data?.join() ?? "");
    await screen.render(
      <StoreProvider>
        <Tides />
      </StoreProvider>,
    );
    await fetch.answer(0, ["high"]);
    await screen.shows("high");
    invalidate("tides");
    await fetch.answer(1, ["high"]);
    assertEquals(renders, 2);
  });

  it("follows the signals that a thunk reads", async (screen) => {
    const port = signal<string | null>(null);
    const of = (key: string) => ({ key, fetch: () => Promise.resolve(`tides at ${key}`) });
    const Tides = () => useQuery(() => port.value ? of(port.value) : null).data ?? "idle";
    await screen.render(
      <StoreProvider>
        <Tides />
      </StoreProvider>,
    );
    await screen.shows("idle");
    for (const name of ["Brest", "Cork"]) {
      port.value = name;
      await screen.shows(`tides at ${name}`);
    }
  });

  it("makes one request under StrictMode, and aborts only when nobody is left", async (screen) => {
    const fetch = manual();
    const Tides = ({ at }: { at: string }) => useQuery({ key: at, fetch }).data ?? "-";
    const show = (...ports: string[]) =>
      screen.render(
        <StrictMode>
          <StoreProvider>{ports.map((at, index) => <Tides key={index} at={at} />)}</StoreProvider>
        </StrictMode>,
      );
    await show("Brest", "Brest");
    await show("Brest");
    await fetch.answer(0, "high");
    await screen.shows("high");
    assertEquals(fetch.calls.length, 1);
    await show("Cork");
    await show();
    await until(() => (fetch.calls[1].args[0] as { signal: AbortSignal }).signal.aborted);
    await show("Cork");
    await fetch.answer(2, "low");
    await screen.shows("low");
  });

  it("pages both ways, and starts over in another store", async (screen) => {
    const postsModel = defineModel({
      name: "posts",
      state: {},
      queries: {
        fetchPage: (_context, page: number) => Promise.resolve({ page, hasMore: page < 3 }),
      },
    });
    function PostList() {
      const posts = useInfiniteQuery(postsModel.fetchPage, {
        initialArgs: [2] as [number],
        getNextArgs: (last) => last.hasMore ? [last.page + 1] as [number] : undefined,
        getPreviousArgs: ({ page }) => page > 1 ? [page - 1] as [number] : undefined,
      });
      return (
        <p>
          {posts.hasPreviousPage && <a onClick={posts.fetchPreviousPage}>less</a>}
          {posts.data?.pages.map(({ page }) => page)}
          {posts.hasNextPage && <b onClick={posts.fetchNextPage}>more</b>}
        </p>
      );
    }
    const stores = [createStore(), createStore()];
    await screen.render(
      <StoreProvider store={stores[0]}>
        <PostList />
      </StoreProvider>,
    );
    await screen.shows("less2more");
    await screen.click("b");
    await screen.shows("less23");
    await screen.click("a");
    await screen.shows("123");
    await screen.render(
      <StoreProvider store={stores[1]}>
        <PostList />
      </StoreProvider>,
    );
    await screen.shows("less2more");
    await screen.unmount();
    for (const store of stores) store.destroy();
  });

  it("pages an entity's list by its cursor, and any other source by its own", async (screen) => {
    function fetch(request: Request) {
      const id = Number(new URL(request.url).searchParams.get("cursor") ?? 1);
      const nextCursor = id < 2 ? `${id + 1}` : null;
      const items = [{ id }];
      return Response.json({ items, total: 2, limit: 1, nextCursor, hasNextPage: !!nextCursor });
    }
    const tasks = entity(d.table("tasks", { id: d.serial().primaryKey() }));
    const api = createClient({ tasks }, { baseURL: "/api", fetch });
    function Lists() {
      const list = useInfiniteQuery(api.tasks.list({ limit: 1 }));
      const letters = useInfiniteQuery({
        key: "letters",
        initialPageParam: 0,
        fetchPage: (index: number) => Promise.resolve("abc"[index]),
        getNextPageParam: (_page, pages) => pages.length,
      });
      return (
        <a onClick={() => (list.fetchNextPage(), letters.fetchNextPage())}>
          {list.data?.pages.map(({ items }) => items[0].id)}
          {list.hasNextPage && "+"}
          {letters.data?.pages}
        </a>
      );
    }
    await screen.render(
      <StoreProvider>
        <Lists />
      </StoreProvider>,
    );
    await screen.shows("1+a");
    await screen.click("a");
    await screen.shows("12ab");
  });

  it("shows initialData, and fetches only the last of a debounced burst", async (screen) => {
    const asked: string[] = [];
    function Search({ text }: { text: string }) {
      const fetch = () => (asked.push(text), Promise.resolve(`found ${text}`));
      const debounce = text.length < 3 ? 60_000 : 1;
      return useQuery({ key: text, fetch }, { debounce, initialData: "none" }).data;
    }
    for (const text of ["o", "oa"]) {
      await screen.render(
        <StoreProvider>
          <Search text={text} />
        </StoreProvider>,
      );
      assertEquals(screen.text, "none");
    }
    await screen.render(
      <StoreProvider>
        <Search text="oak" />
      </StoreProvider>,
    );
    await screen.shows("found oak");
    assertEquals(asked, ["oak"]);
  });

  it("shows nothing of the last user after the store is reset", async (screen) => {
    const fetch = manual();
    const store = createStore();
    const Me = () =>
      useQuery({ key: "me", fetch }, { placeholderData: (last) => last }).data ?? "-";
    await screen.render(
      <StoreProvider store={store}>
        <Me />
      </StoreProvider>,
    );
    await fetch.answer(0, "Ines");
    await store.reset();
    await screen.shows("-");
    await fetch.answer(1, "Tomas");
    await screen.shows("Tomas");
    await screen.unmount();
    store.destroy();
  });

  it("refuses a promise, and a model's query with no way to page", async () => {
    const { userModel, load } = createUsers();
    const Promised = () => useQuery(Promise.resolve(1) as never).status;
    const Unpaged = () => useInfiniteQuery(userModel.fetchById, {} as never).status;
    const render = (Child: () => string) => () =>
      renderer.renderToString(
        <StoreProvider>
          <Child />
        </StoreProvider>,
      );
    assertThrows(render(Promised), TypeError, "pass { key, fetch }");
    assertThrows(render(Unpaged), TypeError, '"initialArgs" must be an array');
    await idle();
    assert(load.calls.length === 0);
  });
}
