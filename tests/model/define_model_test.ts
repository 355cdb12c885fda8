import { effect, signal } from "@preact/signals-core";
import { assertEquals, assertNotStrictEquals, assertStrictEquals, assertThrows } from "@std/assert";
import { createStore, defineModel, type Plugin } from "@weft/model";
import { describe, it } from "node:test";
import { modelWith, record, settled } from "./support.ts";

const counterModel = defineModel({
  name: "counter",
  state: { count: 0, bonus: 5 },
  actions: {
    increment(by = 1) {
      return this.count += by;
    },
    twice() {
      this.increment();
      this.increment();
      return this.double;
    },
    reset() {
      this.$state = { count: 0, bonus: 0 };
    },
    patchSome() {
      this.$patch({ count: 2 });
    },
    fail() {
      this.count = -1;
      throw new Error("no");
    },
    async later() {
      this.count++;
      await undefined;
      this.count++;
      this.bonus++;
    },
  },
  views: {
    double(state) {
      return state.count * 2;
    },
    quadruple() {
      return this.double * 2;
    },
  },
});

const parentOf = <const Name extends string>(name: Name) =>
  defineModel({
    name,
    state: { own: "data" },
    models: [counterModel],
    actions: {
      bump() {
        this.own += "!";
        this.counter.increment();
      },
    },
    views: {
      label() {
        return `${this.own} ${this.counter.count}`;
      },
    },
  });

function heardCounter() {
  const counter = createStore().getModel(counterModel);
  const heard: number[] = [];
  const stop = counter.$subscribe(() => heard.push(counter.$rawState.count));
  return { counter, heard, stop };
}

describe("defineModel", () => {
  it("keeps its options", () => {
    assertEquals([counterModel.$options.name, counterModel.$options.state.count], ["counter", 0]);
  });

  it("refuses a name that two parts share", () => {
    const f = () => 1;
    const clashes = [
      { state: { a: 1 }, actions: { a: f } },
      { state: {}, views: { a: f }, queries: { a: f } },
      { state: { counter: 1 }, models: [counterModel] },
      { state: { $patch: 1 } },
    ];
    for (const parts of clashes) {
      assertThrows(
        () => defineModel({ name: "clash", ...parts } as never),
        TypeError,
        "names must be unique",
      );
    }
  });

  it("names what is wrong with its options", () => {
    const cases: [object, string][] = [
      [{ state: {} }, '"name" must be'],
      [{ name: "a", state: [] }, '"state" must be a plain object'],
      [{ name: "a", state: {}, actions: { go: 1 } }, '"go" must be a function'],
      [{ name: "a", state: {}, models: [{}] }, "expected a definition"],
    ];
    for (const [options, message] of cases) {
      assertThrows(() => defineModel(options as never), TypeError, message);
    }
  });
});

describe("actions", () => {
  it("modify, patch and replace the state, and are bound", () => {
    const counter = createStore().getModel(counterModel);
    const { increment } = counter.$actions;
    assertEquals([increment(), counter.double, counter.$views.quadruple], [1, 2, 4]);
    counter.patchSome();
    assertEquals(counter.$rawState, { count: 2, bonus: 5 });
    counter.reset();
    assertEquals(counter.$rawState, { count: 0, bonus: 0 });
  });

  it("read their own writes, and notify once when the outermost returns", () => {
    const { counter, heard, stop } = heardCounter();
    const seen = record(() => counter.count);
    assertEquals([counter.twice(), heard, seen], [4, [2], [0, 2]]);
    counter.increment(0);
    stop();
    counter.increment();
    assertEquals(heard, [2]);
  });

  it("keep their writes and notify when they throw", () => {
    const { counter, heard } = heardCounter();
    assertThrows(() => counter.fail(), Error, "no");
    assertEquals(heard, [-1]);
  });

  it("notify once per microtask after an await", async () => {
    const { counter, heard } = heardCounter();
    const done = counter.later();
    assertEquals(heard, [1]);
    await done;
    await settled();
    assertEquals(heard, [1, 2]);
  });

  it("reach every subscriber when one throws", () => {
    const { counter, heard } = heardCounter();
    counter.$subscribe(() => {
      throw new Error("listener");
    });
    counter.$subscribe(() => heard.push(100));
    assertThrows(() => counter.increment(), Error, "listener");
    assertEquals(heard, [1, 100]);
  });

  it("are reported before their body", () => {
    const counter = createStore().getModel(counterModel);
    const calls: unknown[] = [];
    const stop = counter.$onAction(({ name, args }) => calls.push([name, args, counter.count]));
    counter.increment(3);
    stop();
    counter.increment();
    assertEquals(calls, [["increment", [3], 0]]);
  });

  it("do not subscribe the effect that calls them", () => {
    const counter = createStore().getModel(counterModel);
    effect(() => void counter.increment());
    counter.increment();
    assertEquals(counter.count, 2);
  });
});

describe("views", () => {
  it("run when read, and again only when what they read has changed", () => {
    let runs = 0;
    const model = createStore().getModel(defineModel({
      name: "user",
      state: { user: { name: "Ada", age: 36 } },
      views: {
        name() {
          runs++;
          return this.$isolate((state) => state.user).name;
        },
      },
    }));
    model.$getApi();
    assertEquals(runs, 0);
    model.name;
    model.user.age++;
    assertEquals([model.name, runs], ["Ada", 1]);
    model.user.name = "Grace";
    model.name;
    model.user = { name: "Joan", age: 1 };
    assertEquals([model.name, runs], ["Grace", 2]);
  });

  it("may neither write nor be assigned", () => {
    const model = createStore().getModel(defineModel({
      name: "list",
      state: { items: [2, 1] },
      views: { sorted: (state) => state.items.sort() },
    }));
    assertThrows(() => model.sorted, TypeError, "Cannot change state in a view");
    assertThrows(() => Reflect.set(model, "sorted", []), TypeError, "read-only");
    model.items.push(3);
    assertEquals(model.$rawState.items, [2, 1, 3]);
  });

  it("can be made outside the definition, and destroyed", () => {
    const counter = createStore().getModel(counterModel);
    const view = counter.$createView((api) => ({ total: api.count + api.bonus }));
    const first = view();
    counter.$patch({ count: 5, bonus: 0 });
    assertStrictEquals(view(), first);
    counter.increment();
    view.destroy();
    counter.increment();
    assertEquals(view(), { total: 6 });
  });
});

describe("$ members", () => {
  it("$patch merges plain objects and replaces the rest", () => {
    const model = modelWith({
      layout: { gap: 1, dense: false },
      tags: ["a", "b"],
      at: new Date(1),
    });
    model.$patch({ layout: { gap: 2 }, tags: ["c"], at: new Date(2) });
    assertEquals(model.$rawState, {
      layout: { gap: 2, dense: false },
      tags: ["c"],
      at: new Date(2),
    });
    assertThrows(() => model.$patch(null as never), TypeError, "expected a plain object");
  });

  it("$state restores a snapshot, with keys that came or went", () => {
    const model = modelWith({ list: [1] } as { list: number[]; note?: string });
    const before = model.$rawState;
    model.note = "new";
    model.$state.list.push(2);
    assertEquals(model.$rawState, { list: [1, 2], note: "new" });
    model.$state = before;
    assertEquals([model.$rawState, model.note], [{ list: [1] }, undefined]);
  });

  it("$getApi keeps its identity until something changes, and stays as it was", () => {
    const counter = createStore().getModel(counterModel);
    const before = counter.$getApi();
    assertEquals(before.double, 0);
    assertStrictEquals(counter.$getApi(), before);
    before.increment();
    assertNotStrictEquals(counter.$getApi(), before);
    assertEquals([before.count, before.double, before.quadruple], [0, 0, 0]);
    assertEquals(counter.$getApi().quadruple, 4);
  });

  it("$getApi follows views that read other signals, and throws only from a view that throws", () => {
    const rate = signal(2);
    const model = createStore().getModel(defineModel({
      name: "price",
      state: { net: 5, user: null as { name: string } | null },
      views: { gross: (state) => state.net * rate.value, name: (state) => state.user!.name },
    }));
    const seen = record(() => model.$getApi().gross);
    assertThrows(() => model.$getApi().name, TypeError);
    rate.value = 3;
    model.user = { name: "Ada" };
    assertEquals([seen, model.$getApi().name], [[10, 15, 15], "Ada"]);
  });
});

describe("composition", () => {
  it("shares a child between parents, which hear of its changes", () => {
    const store = createStore();
    const [left, right] = [store.getModel(parentOf("left")), store.getModel(parentOf("right"))];
    const heard: string[] = [];
    left.$subscribe(() => heard.push(left.label));
    right.$subscribe(() => heard.push(right.label));
    left.bump();
    assertEquals(heard, ["data! 1", "data 1"]);
    assertStrictEquals(right.$models.counter, store.getModel(counterModel));
    assertEquals("counter" in left.$getApi(), false);
  });
});

describe("createStore", () => {
  it("has one instance per model, seeded by initialState", () => {
    const store = createStore({ initialState: { counter: { count: 10 } } });
    assertEquals(store.getState(), {});
    assertStrictEquals(store.getModel(counterModel), store.getModel(counterModel));
    assertEquals(store.getState(), { counter: { count: 10, bonus: 5 } });
    assertThrows(
      () => store.getModel(defineModel({ name: "counter", state: {} })),
      Error,
      "another of that name",
    );
  });

  it("keeps interleaved requests apart, and builds their initial state afresh", async () => {
    const account = defineModel({
      name: "account",
      state: { names: [] as string[], seen: new Set([{ by: "" }]) },
    });
    const render = async (name: string) => {
      const model = createStore({ mode: "server" }).getModel(account);
      model.names.push(name);
      await undefined;
      for (const entry of model.seen) entry.by += name;
      return model.$rawState;
    };
    assertEquals(
      await Promise.all([render("Ines"), render("Tomas")]),
      ["Ines", "Tomas"].map((by) => ({ names: [by], seen: new Set([{ by }]) })),
    );
  });

  it("tells subscribers once per microtask, and not of detached models", async () => {
    const store = createStore();
    let heard = 0;
    const stop = store.subscribe(() => heard++);
    store.getDetachedModel(counterModel).increment();
    await settled();
    assertEquals([heard, store.getState()], [0, {}]);
    store.getModel(counterModel).increment();
    store.getModel(counterModel).increment();
    await settled();
    stop();
    store.getModel(counterModel).increment();
    await settled();
    assertEquals(heard, 1);
  });

  it("resolves a definition's refs", () => {
    const store = createStore();
    const { increment } = store.getModel(counterModel);
    assertStrictEquals(store.resolve(counterModel.increment), increment);
    assertStrictEquals(store.resolve(increment), increment);
  });

  it("runs plugins' hooks in order, and ends with destroy", () => {
    const events: unknown[] = [];
    const plugin: Plugin<{ verbose: boolean }> = (option) => ({
      onInit: ({ initialState }, { store, doura }) =>
        events.push([option, initialState, store === doura]),
      onModel: (name, model) => events.push([name, model === counterModel]),
      onModelInstance: (instance) => events.push(instance.$name),
      onDestroy: () => events.push("destroyed"),
    });
    const store = createStore({ plugins: [[plugin, { verbose: true }]] });
    store.getDetachedModel(counterModel);
    const counter = store.getModel(counterModel);
    counter.$subscribe(() => events.push("heard"));
    store.destroy();
    store.destroy();
    counter.increment();
    assertEquals(events, [
      [{ verbose: true }, {}, true],
      ["counter", true],
      "counter",
      "destroyed",
    ]);
    assertThrows(() => store.getModel(counterModel), Error, "the store was destroyed");
  });
});
