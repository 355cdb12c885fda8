import { assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import { createStore, defineModel, observeModel } from "@weft/model";
import {
  action,
  model,
  observeDomain,
  OnError,
  OnSuccess,
  persist,
  type Query,
  query,
  silent,
} from "@weft/model/domain";
import { describe, it } from "node:test";
import { Disk, withGlobal } from "../support.ts";

describe("a domain model", () => {
  it("derives read-only values lazily, from state and from each other", () => {
    let runs = 0;
    const hold = createStore().getModel(model(
      { crates: [] as number[], tare: null as { share: number } | null },
      {
        derive: (state) => ({
          gross: () => (runs++, state.crates.reduce((sum, weight) => sum + weight, 0)),
          packing: () => state.gross * (state.tare?.share ?? 0),
          net: () => state.gross - state.packing,
          isLaden: () => state.crates.length > 0,
        }),
      },
    ));
    hold.crates.push(12, 8);
    assertEquals([hold.isLaden, runs], [true, 0]);
    assertEquals(hold.net, 20);
    hold.tare = { share: 0.25 };
    assertEquals([hold.net, runs], [15, 1]);
    assertThrows(() => Reflect.set(hold, "net", 1), TypeError, "read-only");
  });

  it("keeps $validation up to date", () => {
    const profile = createStore().getModel(model({ name: "", email: "" }, {
      rules: {
        name: (value) => value.length > 0 || "Give a name",
        email: (value) => value.includes("@") || "That has no @",
      },
    }));
    profile.name = "Ada";
    assertEquals(profile.$getApi().$validation, {
      errors: { name: null, email: "That has no @" },
      isValid: false,
    });
    profile.email = "ada@dock.test";
    assertEquals(profile.$validation.isValid, true);
  });

  it("shares a store with other spellings, and with models of the same shape", () => {
    const store = createStore();
    const named = model({ on: true }, { name: "lamp" });
    for (const definition of [model({ a: 1, b: 2 }), model({ a: 3, b: 4 }), named]) {
      store.getModel<unknown>(definition);
    }
    store.getModel(defineModel({ name: "room", state: {}, models: [named] }));
    assertEquals(store.getState(), {
      "a+b": { a: 1, b: 2 },
      "a+b#2": { a: 3, b: 4 },
      lamp: { on: true },
      room: {},
    });
  });

  it("refuses a nested field, a clash and a query without a function", () => {
    assertThrows(
      () => model({ ui: { theme: persist({ key: "t", defaultValue: 1 }) } }),
      TypeError,
      '"ui.theme"',
    );
    assertThrows(
      () => model({ a: 1 }, { derive: () => ({ a: () => 2 }) }),
      TypeError,
      "names must be unique",
    );
    assertThrows(
      () => query({ initialData: 1 } as never),
      TypeError,
      '"queryFn" must be a function',
    );
  });

  it("tells nobody of a silent write, which reads still see", () => {
    const post = createStore().getModel(
      model({ title: "", likes: 0 }, { derive: (state) => ({ loud: () => state.title + "!" }) }),
    );
    const observer = observeModel(post);
    let heard = 0;
    observer.subscribe(() => heard++);
    post.$subscribe(() => heard++);
    silent(() => post.title = "Hi");
    assertEquals([heard, post.loud, observer.get().title], [0, "Hi!", "Hi"]);
    post.$patch({ likes: 1 });
    assertEquals(heard, 2);
  });

  it("tells nobody of a silent write to a query field, but of a plain one beside it", () => {
    const post = createStore().getModel(
      model({ title: "", tags: query<string[]>({ initialData: [], queryFn: () => [] }) }),
    );
    const observer = observeModel(post);
    let heard = 0;
    observer.subscribe(() => heard++);
    post.$subscribe(() => heard++);
    silent(() => post.tags.set(["a"]));
    silent(() => post.tags.data.push("b"));
    silent(() => post.tags.data = [...post.tags.data, "c"]);
    assertEquals([heard, observer.get().tags.data], [0, ["a", "b", "c"]]);

    const run = createStore().getActions(action(() => ({
      beside(write: () => void) {
        silent(() => post.title += "!");
        write();
      },
    })));
    run.beside(() => post.tags.set(["d"]));
    run.beside(() => post.tags.data.push("e"));
    assertEquals(heard, 4);
  });

  it("refuses a patch of a query field or a derived value, and applies none of it", () => {
    const post = createStore().getModel(
      model({ title: "", tags: query({ initialData: 0, queryFn: () => 1 }) }, { name: "post" }),
    );
    assertThrows(
      () => post.$patch({ title: "Hi", tags: { data: 2 } }),
      TypeError,
      'Cannot patch state: "tags" of model "post" is read-only',
    );
    assertEquals(post.$rawState, { title: "" } as never);
  });
});

describe("a persist field", () => {
  it("uses localStorage by default, and goes back to its default on a reset", async () => {
    const disk = new Disk();
    const app = model({ theme: persist({ key: "theme", defaultValue: "light" }), current: 0 });
    await withGlobal("localStorage", disk.tab(), async () => {
      const [first, second] = [createStore(), createStore()];
      first.getModel(app).$patch({ current: 1 });
      assertEquals(disk.writes, 0);
      first.getModel(app).$patch({ theme: "dark" });
      assertEquals(second.getModel(app).$rawState, { theme: "dark", current: 0 });
      await second.reset();
      assertEquals([second.getModel(app).theme, disk.texts.size], ["light", 0]);
      for (const store of [first, second]) store.destroy();
    });
  });

  it("takes an adapter and a format of its own, and follows other tabs", () => {
    const disk = new Disk();
    const open = () => {
      const { getItem: get, setItem: set, removeItem: remove, subscribe } = disk.tab();
      const tags = persist({
        key: "tags",
        defaultValue: ["a"],
        storage: { get, set, remove, subscribe },
        serialize: String,
        deserialize: (text) => text.split(","),
      });
      return createStore().getModel(model({ tags }));
    };
    const [a, b] = [open(), open()];
    a.$patch({ tags: ["a", "b"] });
    assertEquals([disk.texts.get("tags"), b.$rawState.tags, disk.writes], ["a,b", ["a", "b"], 1]);
  });

  it("takes the store's defaults, and migrates", () => {
    const defaultOptions = { persist: { storage: new Disk().tab() } };
    createStore({ defaultOptions }).getModel(
      model({ size: persist({ key: "size", defaultValue: 1 }) }),
    ).$patch({ size: 2 });
    const size = persist({
      key: "size",
      defaultValue: "1px",
      version: 1,
      migrate: (old) => `${old}px`,
    });
    assertEquals(createStore({ defaultOptions }).getModel(model({ size })).size, "2px");
  });
});

describe("a domain's actions", () => {
  type Post = { userId: string; title: string };
  type AppContext = { router: { push(path: string): void } };
  const user = model({ me: null as { id: string } | null });
  const post = model<{ posts: Query<Post[]>; current: Post | null }>({
    posts: query<Post[]>({ initialData: [], queryFn: () => [{ userId: "0", title: "First" }] }),
    current: null,
  });
  const toasts: unknown[] = [];
  const postActions = action<{ create(title: string): Promise<void> }, AppContext>(
    ({ state, context }) => {
      class Writing {
        private model = state(post);
        private session = state(user);

        @OnSuccess(() => context.router.push("/posts"))
        @OnError((error) => toasts.push((error as Error).message))
        async create(title: string) {
          if (!this.session.me) throw new Error("Sign in");
          this.model.posts.data.push(await Promise.resolve({ userId: this.session.me.id, title }));
        }
      }
      return new Writing();
    },
  );
  const loadActions = action(({ state }) => ({ load: () => state(post).posts.query() }));

  it("work across domains, with the latest context", async () => {
    const paths: string[] = [];
    const store = createStore({ context: { router: { push: () => paths.push("stale") } } });
    const { create } = store.getActions(postActions);
    store.context = { router: { push: (path: string) => paths.push(path) } };
    await store.getActions(loadActions).load();
    await create("Refused");
    store.getModel(user).me = { id: "7" };
    await create("Second");
    assertEquals([toasts, paths], [["Sign in"], ["/posts"]]);
    assertEquals(store.getModel(post).$getApi().posts.data.map(({ title }) => title), [
      "First",
      "Second",
    ]);
    assertStrictEquals(store.getActions(postActions).create, create);
  });

  it("are reported by their model, and notify once", () => {
    const counter = model({ count: 0 });
    const store = createStore();
    const events: unknown[] = [];
    const actions = store.getActions(action(({ state }) => ({
      add(times: number) {
        while (times--) state(counter).count++;
      },
    })));
    actions.add(1);
    store.getModel(counter).$onAction((call) => events.push(call));
    store.getModel(counter).$subscribe(() => events.push("heard"));
    actions.add(2);
    assertEquals(events, [{ name: "add", args: [2] }, "heard"]);
  });

  it("are merged beside the state for an observer, which compares by value", async () => {
    const store = createStore();
    const factories = [postActions, loadActions] as const;
    const observer = observeDomain(
      store,
      post,
      factories,
      (s) => ({ posts: s.posts, actions: s.actions }),
    );
    const whole = observeDomain(store, post, factories);
    const before = observer.get();
    store.getModel(post).current = { userId: "1", title: "Other" };
    assertStrictEquals(observer.get(), before);
    assertStrictEquals(whole.get(), whole.get());
    assertStrictEquals(whole.get().actions, before.actions);
    await before.actions.load();
    assertEquals([Object.keys(before.actions), before.posts.data, whole.get().posts.data.length], [
      ["create", "load"],
      [],
      1,
    ]);
  });

  it("must be an object", () => {
    assertThrows(
      () => createStore().getActions(action(() => undefined as never)),
      TypeError,
      "must return an object",
    );
  });
});
