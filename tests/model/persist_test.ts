import { assert, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { FakeTime } from "@std/testing/time";
import { createStore, defineModel } from "@weft/model";
import {
  createWebStorage,
  persist,
  type PersistOptions,
  type PersistStorage,
} from "@weft/model/plugins";
import * as fc from "fast-check";
import { readFileSync } from "node:fs";
import { describe, it } from "node:test";
import { Disk, manual, settled, timersLeftBy, withGlobal } from "./support.ts";

const audio = defineModel({
  name: "audio",
  state: { pitch: 1, muted: false, layout: { columns: 2, gutter: 8 }, extra: null as unknown },
});
const other = defineModel({ name: "other", state: { n: 0 } });

function open(storage: PersistStorage, options: Partial<PersistOptions> = {}) {
  const errors: string[] = [];
  const store = createStore({
    plugins: [[persist, { key: "app", storage, ...options }]],
    onError: (error) => errors.push((error as Error).message),
  });
  const model = store.getModel(audio);
  return { store, model, errors, sound: () => [model.pitch, model.muted] };
}

/** The text that an app whose model had `state` would have stored. */
function textOf(state: object, version = 0): string {
  const disk = new Disk();
  const store = createStore({ plugins: [[persist, { key: "app", storage: disk.tab(), version }]] });
  store.getModel(defineModel({ name: "audio", state: {} })).$state = state;
  return disk.texts.get("app")!;
}

function diskWith(text: string): Disk {
  const disk = new Disk();
  disk.texts.set("app", text);
  return disk;
}

const EXTRA = {
  berths: new Map([["a", 1]]),
  flags: new Set(["x"]),
  at: new Date("2031-03-09T12:00Z"),
  big: 9007199254741007n,
};

describe("the persist plugin", () => {
  it("writes after an action and not before, and restores at once from a sync storage", () => {
    const disk = new Disk();
    const { model } = open(disk.tab());
    assertEquals(disk.writes, 0);
    model.$patch({ pitch: 7 });
    assertEquals(open(disk.tab()).sound(), [7, false]);
  });

  it("restores Maps, Sets, Dates and bigints with their types", () => {
    const disk = new Disk();
    open(disk.tab()).model.$patch({ extra: EXTRA });
    assertEquals(open(disk.tab()).model.$rawState.extra, EXTRA);
  });

  it("reads and writes format 1 as its fixture has it", () => {
    const fixture = JSON.parse(
      readFileSync(new URL("../fixtures/persisted_state_1.json", import.meta.url), "utf8"),
    );
    const { model, sound, errors } = open(diskWith(JSON.stringify(fixture)).tab());
    assertEquals([sound(), model.$rawState.extra, errors], [[7, true], EXTRA, []]);
    assertEquals(JSON.parse(textOf({ pitch: 7, muted: true, extra: EXTRA })), fixture);
  });

  it("reports what cannot be stored, and keeps the last good text", () => {
    const disk = new Disk();
    const { model, errors } = open(disk.tab());
    model.$patch({ pitch: 2 });
    model.$patch({ extra: { job: new WeakMap() } });
    assertStringIncludes(errors[0], "state.audio.extra.job");
    assertEquals(open(disk.tab()).model.$rawState.extra, null);
  });

  it("honours whitelist and blacklist, and keeps models that it has not used", () => {
    for (
      const [options, expected] of [[{ whitelist: ["other"] }, [1, 5]], [{ blacklist: ["other"] }, [
        7,
        0,
      ]], [{}, [7, 5]]] as const
    ) {
      const disk = new Disk();
      open(disk.tab(), options).store.getModel(other).$patch({ n: 5 });
      open(disk.tab(), options).model.$patch({ pitch: 7 });
      const { store, model } = open(disk.tab());
      assertEquals([model.pitch, store.getModel(other).n], [...expected]);
    }
  });

  it("merges a slow read with changes made meanwhile, and writes only after it", async () => {
    const disk = diskWith(textOf({ pitch: 7, muted: true }));
    const read = manual<string>();
    let changed = () => {};
    const { store, model, sound } = open({
      ...disk.tab(),
      getItem: read,
      subscribe: (_, listener) => (changed = listener, () => {}),
    });
    model.$patch({ pitch: 2 });
    changed();
    assertEquals(disk.writes, 0);
    read.calls[0].resolve(textOf({ pitch: 5, muted: false, extra: "older" }));
    await settled();
    read.calls[1].resolve(textOf({ pitch: 7, muted: true }));
    await store.ready();
    assertEquals([sound(), model.extra, read.calls.length], [[2, true], null, 2]);
    assertEquals(open(disk.tab()).sound(), [2, true]);
  });

  it("gives up on a storage that never answers, and does not write over it", async () => {
    using time = new FakeTime();
    const disk = new Disk();
    const { store, model, errors } = open({ ...disk.tab(), getItem: manual<string>() }, {
      timeout: 500,
    });
    model.$patch({ pitch: 2 });
    for (let round = 0; round < 2; round++) await time.tickAsync(500).then(settled);
    await store.ready();
    assertEquals([errors[0], disk.writes], [
      'Cannot read persisted state "app": no answer came in 500 ms',
      0,
    ]);
  });

  it("gives defaults, an error and a ready store for bad text, and replaces it later", async () => {
    for (
      const text of [
        textOf({ pitch: 7 }).slice(0, -9),
        "[]",
        "null",
        '"text"',
        textOf({ pitch: "loud" }),
        textOf({ layout: [] }),
      ]
    ) {
      const disk = diskWith(text);
      const { store, model, errors } = open(disk.tab());
      await store.ready();
      assertEquals([model.$rawState, errors.length], [audio.$options.state, 1]);
      model.$patch({ muted: true });
      assertEquals(open(disk.tab()).sound(), [1, true]);
    }
  });

  it("lets validate judge in place of the defaults' types", () => {
    const disk = diskWith(textOf({ pitch: "auto" }));
    assertEquals(open(disk.tab(), { validate: () => true }).model.pitch as unknown, "auto");
    const { model, errors } = open(disk.tab(), { validate: () => false });
    assertEquals([model.pitch, errors.length], [1, 1]);
  });

  it("migrates old data once, and gives a new nested field its default", () => {
    const disk = diskWith(textOf({ tone: 7, layout: { columns: 3 } }, 1));
    const versions: number[] = [];
    const options: Partial<PersistOptions> = {
      version: 2,
      migrate({ audio: { tone, ...rest } }, version) {
        versions.push(version);
        return { audio: { ...rest, pitch: tone } };
      },
    };
    open(disk.tab(), options);
    const { model } = open(disk.tab(), options);
    assertEquals([model.pitch, model.$rawState.layout, versions], [7, { columns: 3, gutter: 8 }, [
      1,
    ]]);
  });

  it("never overwrites what a later version stored", () => {
    const text = textOf({ pitch: 7 }, 3);
    const disk = diskWith(text);
    const { model, errors } = open(disk.tab(), { version: 2 });
    model.$patch({ pitch: 2 });
    assertEquals([model.pitch, disk.texts.get("app")], [2, text]);
    assertStringIncludes(errors[0], "a version later than 2");
  });

  it("lets an action succeed when storage is full, and catches up afterwards", () => {
    const disk = new Disk();
    const failures: Error[] = [];
    const storage = { ...disk.tab(), setItem: (): unknown => JSON.parse("full") };
    const { model, errors } = open(storage, {
      writeFailHandler: (error) => failures.push(error as Error),
    });
    model.$patch({ pitch: 2 });
    assertEquals([model.pitch, errors, failures.map(({ cause }) => cause instanceof SyntaxError)], [
      2,
      [],
      [true],
    ]);
    Object.assign(storage, disk.tab());
    model.$patch({ muted: true });
    assertEquals(open(disk.tab()).sound(), [2, true]);
  });

  it("keeps the changes of two tabs, which follow each other without an echo", () => {
    const disk = new Disk();
    const [a, b] = [open(disk.tab()), open(disk.tab())];
    a.model.$patch({ pitch: 7 });
    b.model.$patch({ muted: true });
    assertEquals([a.sound(), b.sound(), open(disk.tab()).sound(), disk.writes], [
      [7, true],
      [7, true],
      [7, true],
      2,
    ]);
  });

  it("keeps each field's last change among tabs, whether or not they hear of each other", async () => {
    const changes = fc.array(fc.tuple(fc.nat(2), fc.constantFrom("columns", "gutter")), {
      maxLength: 20,
    });
    await fc.assert(
      fc.property(changes, (changes) => {
        const disk = new Disk();
        const tabs = [true, true, false].map((hears) => open(disk.tab({ hears })).model);
        const expected = { ...audio.$options.state.layout };
        changes.forEach(([tab, field], turn) =>
          tabs[tab].$patch({ layout: { [field]: expected[field] = 100 + turn } })
        );
        assertEquals(open(disk.tab()).model.$rawState.layout, expected);
      }),
      { seed: 7, numRuns: 50 },
    );
  });

  it("throttles writes, and makes the last one when the store is destroyed", async () => {
    using time = new FakeTime();
    const disk = new Disk();
    const timers = await timersLeftBy(() => {
      const { store, model } = open(disk.tab(), { throttle: 100 });
      model.$patch({ pitch: 2 });
      model.$patch({ pitch: 3 });
      time.tick(100);
      model.$patch({ pitch: 4 });
      assertEquals(disk.writes, 1);
      store.destroy();
    });
    assertEquals([timers, disk.listeners.size, open(disk.tab()).model.pitch], [0, 0, 4]);
  });

  it("forgets a user in every tab on a reset, and discards a late read", async () => {
    const disk = diskWith(textOf({ pitch: 7 }));
    const read = manual<string | null>();
    const [slow, quick] = [
      open({ ...disk.tab({ hears: false }), getItem: read }),
      open(disk.tab()),
    ];
    const done = slow.store.reset();
    read.calls[0].resolve(textOf({ pitch: 7 }));
    await settled();
    read.calls[1].resolve(null);
    await done;
    assertEquals([slow.model.pitch, quick.model.pitch, disk.texts.size], [1, 1, 0]);
  });

  it("touches no storage in a server's store", async () => {
    const forbidden = new Proxy({}, { get: () => assert(false, "storage was touched") });
    await withGlobal("localStorage", forbidden, async () => {
      const errors: unknown[] = [];
      const store = createStore({
        mode: "server",
        plugins: [[persist, { key: "basket" }]],
        onError: (error) => errors.push(error),
      });
      store.getModel(audio).$patch({ pitch: 2 });
      await store.reset();
      store.destroy();
      assertEquals(errors, []);
    });
  });

  it("uses the web's storage and its events, and reports one that lacks methods", async () => {
    const disk = new Disk();
    await withGlobal("sessionStorage", disk.tab(), () => {
      const { store, model } = open(createWebStorage("session"));
      open(disk.tab()).model.$patch({ pitch: 7 });
      dispatchEvent(Object.assign(new Event("storage"), { key: "app" }));
      assertEquals(model.pitch, 7);
      store.destroy();
    });
    await withGlobal("localStorage", {}, () => {
      const { store, model, errors } = open(createWebStorage("local"));
      model.$patch({ pitch: 2 });
      assertEquals(errors.map((error) => error.includes("has no localStorage")), [true]);
      store.destroy();
    });
  });

  it("refuses bad options", () => {
    const storage = new Disk().tab();
    assertThrows(() => open(storage, { key: "" }), TypeError, '"key" must be');
    assertThrows(() => open(storage, { version: 1.5 }), TypeError, '"version" must be');
    assertThrows(() => open("cookies" as never), TypeError, '"storage" must be');
    assertThrows(() => createWebStorage("disk" as never), TypeError, '"local" or "session"');
  });
});
