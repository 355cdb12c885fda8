import { computed } from "@preact/signals-core";
import { assertEquals, assertStrictEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { createStore, defineModel } from "@weft/model";
import { type ChunkOptions, createChunk } from "@weft/model/chunk";
import { model, persist as persistField } from "@weft/model/domain";
import { persist, type PersistOptions } from "@weft/model/plugins";
import { describe, it } from "node:test";
import { Disk, withGlobal } from "./support.ts";

const audio = defineModel({ name: "audio", state: { pitch: 1 } });

function open(disk: Disk, options?: Partial<PersistOptions>) {
  const errors: string[] = [];
  const store = createStore({
    plugins: options ? [[persist, { key: "app", storage: disk.tab(), ...options }]] : [],
    onError: (error) => errors.push((error as Error).message),
  });
  return { store, errors };
}

function diskWithPitch(): Disk {
  const disk = new Disk();
  open(disk, {}).store.getModel(audio).$patch({ pitch: 7 });
  disk.listeners.clear();
  return disk;
}

describe("persisted models", () => {
  it("are restored when a view or a selector is the first to ask for them", () => {
    const { store } = open(diskWithPitch(), {});
    const page = store.getModel(defineModel({
      name: "page",
      state: {},
      views: { pitch: () => store.getModel(audio).pitch },
    }));
    assertEquals(computed(() => page.pitch).value, 7);
  });

  it("follow another tab through state that has cycles", () => {
    type Tree = { n: number; left?: Tree; right?: Tree; parent?: Tree };
    const tree: Tree = { n: 0 };
    Object.assign(tree, { left: { n: 0, parent: tree }, right: { n: 0, parent: tree } });
    const forest = defineModel({ name: "forest", state: { tree, list: [tree] } });
    const disk = new Disk();
    const [a, b] = [0, 1].map(() => open(disk, {}).store.getModel(forest));
    a.list[0].n = 1;
    a.$patch({ tree: { left: { n: 2 } } });
    b.$patch({ tree: { right: { n: 3 } } });
    for (const { tree, list } of [a, b]) {
      assertEquals([list[0].n, tree.left!.n, tree.right!.n], [1, 2, 3]);
    }
    assertEquals(disk.writes, 2);
  });

  it("get their defaults when validate throws, or accepts what is no object", () => {
    const cases: Partial<PersistOptions>[] = [
      { validate: (state) => (state as { tone: string }).tone.length > 0 },
      { validate: () => true, version: 1, migrate: () => ({ audio: "loud" }) },
      { version: 1, migrate: () => ({ audio: null }) },
    ];
    for (const options of cases) {
      const { store, errors } = open(diskWithPitch(), options);
      assertEquals([store.getModel(audio).pitch, errors.length], [1, 1]);
    }
  });

  it("need a name, so that one never gets the state of another with the same fields", () => {
    const disk = new Disk();
    const [cart, wishes] = [model({ ids: [0] }), model({ ids: [0] })];
    const first = open(disk, {});
    first.store.getModel(cart).$patch({ ids: [1] });
    assertStringIncludes(first.errors[0], 'Cannot persist model "ids": it must be given a "name"');
    assertEquals(open(disk, {}).store.getModel(wishes).$rawState.ids, [0]);

    const named = open(disk, { whitelist: ["cart"] });
    named.store.getModel(wishes);
    named.store.getModel(model({ ids: [0] }, { name: "cart" })).$patch({ ids: [1] });
    assertEquals([named.errors, disk.writes], [[], 1]);
  });

  it("make a throttled write when the page is hidden, and catch up when it is restored", async () => {
    const disk = new Disk();
    await withGlobal("localStorage", disk.tab(), () => {
      const { store } = open(disk, { storage: "localStorage", throttle: 60_000 });
      store.getModel(audio).$patch({ pitch: 2 });
      dispatchEvent(new Event("visibilitychange"));
      const other = open(disk, {}).store.getModel(audio);
      assertEquals(other.pitch, 2);
      other.$patch({ pitch: 3 });
      dispatchEvent(new Event("pageshow"));
      assertEquals(store.getModel(audio).pitch, 3);
      store.destroy();
    });
  });

  it("refuse a delay that a timer cannot keep", () => {
    for (const options of [{ timeout: Infinity }, { throttle: -1 }, { throttle: NaN }]) {
      assertThrows(() => open(new Disk(), options), RangeError, "must be from 0 to");
    }
  });
});

describe("a persisted field", () => {
  it("reports a migration that returns nothing, and leaves the text", () => {
    const disk = new Disk();
    const themeOf = (options: object) =>
      model({
        theme: persistField({
          key: "theme",
          defaultValue: "sand",
          storage: disk.tab(),
          ...options,
        }),
      });
    open(disk).store.getModel(themeOf({})).$patch({ theme: "slate" });
    const { store, errors } = open(disk);
    assertEquals(store.getModel(themeOf({ version: 1, migrate() {} })).theme, "sand");
    assertStringIncludes(errors[0], '"migrate" must return the state');
    assertEquals(disk.writes, 1);
  });
});

describe("a persisted chunk", () => {
  function chunkOn(disk: Disk, settings?: ChunkOptions["persist"]) {
    const { store, errors } = open(disk);
    const initialState = { pitch: 1 as number | "auto", layout: { columns: 2 } };
    const chunk = createChunk({ name: "audio", initialState, persist: ["pitch", "layout"] }, {
      store,
      persist: { storage: disk.tab({ hears: !settings }), ...settings },
    });
    return { store, errors, chunk };
  }

  it("takes an async migration, and a validate of its own", async () => {
    const disk = new Disk();
    chunkOn(disk, {}).chunk.actions.setPitch("auto");
    const { store, chunk, errors } = chunkOn(disk, {
      version: 1,
      migrate: (fields) => Promise.resolve({ ...fields, layout: { columns: 3 } }),
      validate: ({ pitch }) => pitch === "auto",
    });
    await store.ready();
    assertEquals([chunk.$rawState, errors], [{ pitch: "auto", layout: { columns: 3 } }, []]);
  });

  it("leaves alone the fields that another tab did not change, and outlasts $dispose", () => {
    const disk = new Disk();
    const [a, b] = [chunkOn(disk).chunk, chunkOn(disk).chunk];
    const { layout } = b;
    a.$dispose();
    a.actions.setPitch(7);
    assertEquals(b.pitch, 7);
    assertStrictEquals(b.layout, layout);
  });
});
