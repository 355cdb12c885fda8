// deno-lint-ignore-file verbatim-module-syntax -- JSX uses `h`, which the linter misses.
/** @jsxRuntime classic */
/** @jsx h */
import { assertEquals } from "@std/assert";
import { action, model, OnSuccess, type Query, query } from "@weft/model/domain";
import { boundaryOf, manual } from "../fixtures.ts";
import type { Renderer } from "../renderers/renderer.ts";
import { h, testsOf } from "../screen.ts";

interface PostState {
  posts: Query<string[]>;
  current: string | null;
}
interface PostActions {
  load(): Promise<unknown>;
  open(title: string): void;
}
interface AppContext {
  router: { push(path: string): void };
}

export function domainCases(renderer: Renderer): void {
  const it = testsOf(renderer);
  const { StrictMode, Suspense, useEffect } = renderer.library;
  const { create, StoreProvider } = renderer.weft;
  const Boundary = boundaryOf(renderer);

  function createPosts(options: { suspense?: boolean } = {}) {
    const findAll = manual<string[]>();
    const post = model<PostState>({
      posts: query<string[]>({ initialData: [], queryFn: () => findAll(), ...options }),
      current: null,
    });
    const reading = action<Pick<PostActions, "load">>(({ state }) => ({
      load: () => state(post).posts.query().catch(() => {}),
    }));
    const opening = action<Pick<PostActions, "open">, AppContext>(({ state, context }) => ({
      open: OnSuccess(() => context.router.push("/posts"))((title: string) => {
        state(post).current = title;
      }),
    }));
    const usePost = create<PostState, PostActions>(post, { actions: [reading, opening] });
    function Load() {
      const actions = usePost((it) => it.actions);
      useEffect(() => void actions.load(), [actions]);
      return <a onClick={() => actions.load()} />;
    }
    return { findAll, usePost, Load };
  }

  it("selects state and actions, which see the provider's latest context", async (screen) => {
    const { findAll, usePost, Load } = createPosts();
    let renders = 0;
    function PostList() {
      renders++;
      const { posts, actions } = usePost((it) => ({ posts: it.posts, actions: it.actions }));
      if (posts.isLoading) return <p>Skeleton</p>;
      return posts.data.map((it) => <b key={it} onClick={() => actions.open(it)}>{it}</b>);
    }
    const Current = () => usePost().current;
    const visits: string[] = [];
    const show = (name: string) =>
      screen.render(
        <StoreProvider context={{ router: { push: (path: string) => visits.push(name + path) } }}>
          <Load />
          <PostList />
          <Current />
        </StoreProvider>,
      );
    await show("old");
    await screen.shows("Skeleton");
    await findAll.answer(0, ["Hello"]);
    await show("new");
    renders = 0;
    await screen.click("b");
    await screen.shows("HelloHello");
    assertEquals([visits, renders], [["new/posts"], 0]);
  });

  it("applies the provider's defaultOptions", async (screen) => {
    const { findAll, Load } = createPosts();
    await screen.render(
      <StoreProvider defaultOptions={{ query: { staleTime: 60_000 } }}>
        <Load />
      </StoreProvider>,
    );
    await findAll.answer(0, []);
    await screen.click("a");
    assertEquals(findAll.calls.length, 1);
  });

  it("shows derived fields and $validation", async (screen) => {
    const profile = model({ email: "" }, {
      derive: (state) => ({ size: () => state.email.length }),
      rules: { email: (value) => value.includes("@") || "Invalid" },
    });
    const editing = action(({ state }) => ({ fill: () => void (state(profile).email = "a@b") }));
    const useProfile = create(profile, { actions: [editing] });
    function Profile() {
      const { size, $validation: { errors, isValid }, actions } = useProfile();
      return <a onClick={() => actions.fill()}>{`${size} ${errors.email} ${isValid}`}</a>;
    }
    await screen.render(
      <StoreProvider>
        <Profile />
      </StoreProvider>,
    );
    await screen.shows("0 Invalid false");
    await screen.click("a");
    await screen.shows("3 null true");
  });

  it("suspends for a first load only, and throws its failure to the boundary", async (screen) => {
    const { findAll, usePost, Load } = createPosts({ suspense: true });
    const PostList = () => <p>{usePost((it) => it.posts.data)}</p>;
    await screen.render(
      <StrictMode>
        <StoreProvider>
          <Load />
          <Boundary>
            <Suspense fallback={<p>Spinner</p>}>
              <PostList />
            </Suspense>
          </Boundary>
        </StoreProvider>
      </StrictMode>,
    );
    await screen.shows("Spinner");
    await findAll.fail(0, "Offline");
    await screen.shows("Offline");
    screen.logged.length = 0;
    await screen.click("a");
    await screen.click();
    await screen.shows("Spinner");
    await findAll.answer(1, ["Hello"]);
    await screen.shows("Hello");
    await screen.click("a");
    assertEquals([screen.text, findAll.calls.length], ["Hello", 3]);
  });
}
