import {
  assert,
  assertEquals,
  assertNotStrictEquals,
  assertStrictEquals,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import { markRaw, markStrict, snapshot } from "@weft/model";
import { describe, it } from "node:test";
import { inspect } from "node:util";
import { modelWith, record, settled } from "./support.ts";

const rows = (count: number) => Array.from({ length: count }, (_, id) => ({ id, done: false }));

describe("snapshots", () => {
  it("are frozen, and share what did not change", () => {
    const model = modelWith({ rows: rows(3), layout: { gap: 1 } });
    const before = model.$rawState;
    model.rows[1].done = true;
    const after = model.$rawState;
    assertEquals([before.rows[1].done, after.rows[1].done], [false, true]);
    assertStrictEquals(after.rows[0], before.rows[0]);
    assertStrictEquals(after.layout, before.layout);
    assertThrows(() => after.rows[1].done = false, TypeError);
    assertThrows(() => after.rows.pop(), TypeError);
  });

  it("keep the identity of a row that moved, and of a state that changed back", () => {
    const model = modelWith({ rows: rows(3) });
    const before = model.$rawState;
    model.rows[0].done = true;
    model.rows[0].done = false;
    assertStrictEquals(model.$rawState, before);
    model.rows.push(model.rows.shift()!);
    assertStrictEquals(model.$rawState.rows[2], before.rows[0]);
  });

  it("have every change when many rows changed", () => {
    const model = modelWith({ rows: rows(100) });
    for (const row of model.rows) row.done = true;
    assert(model.$rawState.rows.every((row) => row.done));
  });

  it("refuse changes to their Maps and Sets", () => {
    const { berths, flags } =
      modelWith({ berths: new Map([["a", 1]]), flags: new Set([1]) }).$rawState;
    assertThrows(() => berths.set("b", 2), TypeError, "Cannot change a snapshot");
    assertThrows(() => flags.clear(), TypeError, "Cannot change a snapshot");
  });

  it("unwrap a proxy inside a plain object, at every depth, and pass structuredClone", () => {
    const model = modelWith({
      crate: { tags: new Set(["a"]), at: new Date(5), sizes: new Map([["s", { n: 1 }]]) },
    });
    const { crate } = model;
    const copy = structuredClone(
      snapshot({ outer: crate, list: [new Map([[crate.sizes.get("s"), new Set([crate.at])]])] }),
    );
    assertEquals(copy.outer, {
      tags: new Set(["a"]),
      at: new Date(5),
      sizes: new Map([["s", { n: 1 }]]),
    });
    assertEquals([...copy.list[0]], [[{ n: 1 }, new Set([new Date(5)])]]);
    assertEquals(structuredClone(snapshot(model)).crate.at, new Date(5));
  });

  it("subscribe an effect to all that they unwrap, and to nothing else", () => {
    const model = modelWith({ rows: rows(2) });
    const seen = record(() => snapshot(model.rows[0]));
    model.rows[1].done = true;
    model.rows[0].done = true;
    assertEquals(seen, [{ id: 0, done: false }, { id: 0, done: true }]);
  });
});

describe("values that enter the state", () => {
  it("are copied, so a frozen or shared input is never changed", () => {
    const EMPTY = { name: "", tags: Object.freeze([]) as readonly string[] as string[] };
    const model = modelWith({ form: EMPTY });
    model.form.name = "Ada";
    model.form.tags.push("x");
    model.form = EMPTY;
    assertEquals(snapshot(model.form), { name: "", tags: [] });
    assert(!Object.isFrozen(EMPTY));
  });

  it("do not follow later changes by their caller, even below a frozen surface", () => {
    const model = modelWith({ items: [] as { box: { n: number } }[] });
    const item = Object.freeze({ box: { n: 1 } });
    model.items.push(item);
    const before = model.$rawState;
    item.box.n = 2;
    assertEquals([model.items[0].box.n, before.items[0].box.n], [1, 1]);
  });

  it("are found by the original, the proxy or the snapshot", () => {
    const model = modelWith({ rows: rows(2), picked: new Set<object>() });
    const row = { id: 9, done: false };
    model.rows.push(row);
    model.picked.add(row).add(row);
    const indexes = [row, model.rows[1], model.$rawState.rows[0], { ...row }].map((item) =>
      model.rows.indexOf(item)
    );
    assertEquals(indexes, [2, 1, 0, -1]);
    assertEquals([model.picked.size, model.picked.has(row)], [1, true]);
    assert(model.picked.delete([...model.$rawState.picked][0]));
  });

  it("stay one object when live state is put in a second place", () => {
    const model = modelWith({ rows: rows(2), current: null as { done: boolean } | null });
    model.current = model.rows[1];
    model.current.done = true;
    assertStrictEquals(model.current, model.rows[1]);
    assertStrictEquals(model.$rawState.current, model.$rawState.rows[1]);
    assertEquals(model.$rawState.rows[1].done, true);
  });

  it("no longer notify once they have been removed, and do again when put back", async () => {
    const model = modelWith({ rows: [{ box: { n: 0 } }] });
    const { box } = model.rows[0];
    const row = model.rows.pop()!;
    let heard = 0;
    model.$subscribe(() => heard++);
    box.n = 1;
    await settled();
    assertEquals([heard, snapshot(row)], [0, { box: { n: 1 } }]);
    model.rows.push(row);
    box.n = 2;
    await settled();
    assertEquals([heard, model.$rawState.rows], [1, [{ box: { n: 2 } }]]);
  });

  it("replace in a patch when they are live, and leave the row that was there alone", () => {
    const model = modelWith({ rows: [{ id: 1 }, { id: 2 }], current: { id: 0 } });
    model.$patch({ current: model.rows[0] });
    model.$patch({ current: model.rows[1] });
    assertEquals(model.$rawState.rows, [{ id: 1 }, { id: 2 }]);
    assertStrictEquals(model.current, model.rows[1]);
  });

  it("may have cycles", () => {
    type Tree = { name: string; parent?: Tree; children: Tree[] };
    const root: Tree = { name: "root", children: [] };
    root.children.push({ name: "leaf", parent: root, children: [] });
    const model = modelWith({ root });
    assertStrictEquals(model.root.children[0].parent, model.root);
    model.root.children[0].parent!.name = "top";
    model.root.children.push({ name: "twig", parent: model.root, children: [] });
    const frozen = model.$rawState.root;
    assertEquals([frozen.name, root.name], ["top", "root"]);
    assert(frozen.children.every((child) => child.parent === frozen));
  });

  it("take __proto__ as a key like any other", () => {
    const model = modelWith({ byId: {} as Record<string, unknown> });
    assertEquals(model.byId["__proto__"], undefined);
    model.byId["__proto__"] = { polluted: true };
    model.$patch(
      JSON.parse(
        '{"byId":{"constructor":{"prototype":{"polluted":true}}},"__proto__":{"polluted":true}}',
      ),
    );
    assertEquals(Object.keys(model.$rawState.byId), ["__proto__", "constructor"]);
    assertEquals([Reflect.get({}, "polluted"), model.byId.polluted], [undefined, undefined]);
  });

  it("are held by reference when they are class instances or marked raw", () => {
    const [url, lib] = [new URL("https://dock.test"), markRaw({ calls: 0 })];
    const model = modelWith({ url, lib });
    const seen = record(() => model.lib.calls);
    model.lib.calls++;
    assertStrictEquals(model.url, url);
    assertStrictEquals(model.$rawState.lib, lib);
    assertEquals([seen, lib.calls], [[0], 1]);
  });

  it("keep hidden properties, accessors and their class when marked strict", () => {
    class Box {
      side = 1;
      get area() {
        return this.side ** 2;
      }
      set area(area) {
        this.side = Math.sqrt(area);
      }
    }
    const model = modelWith({
      box: markStrict(Object.defineProperty(new Box(), "secret", { value: 7 })),
    });
    const seen = record(() => model.box.area);
    model.box.area = 9;
    const { box } = model.$rawState;
    assertEquals([seen, box.side, Reflect.get(box, "secret"), Object.keys(box)], [[1, 9], 3, 7, [
      "side",
    ]]);
    assert(box instanceof Box);
  });
});

describe("live containers", () => {
  it("rerun only the readers of what changed", () => {
    const model = modelWith({ rows: rows(3) });
    const [first, third, length] = [
      record(() => model.rows[0].done),
      record(() => model.rows[2]?.id),
      record(() => model.rows.length),
    ];
    model.rows[1].done = true;
    model.rows.push({ id: 3, done: false });
    model.rows.splice(1, 1);
    model.rows.length = 1;
    assertEquals([first, third, length], [[false], [2, 3, undefined], [3, 4, 3, 1]]);
  });

  it("follow keys that come and go", () => {
    const model = modelWith({ names: {} as Record<string, string> });
    const [keys, ada] = [
      record(() => Object.keys(model.names).join()),
      record(() => model.names.ada),
    ];
    model.names.ada = "A";
    model.names.ada = "B";
    delete model.names.ada;
    assertEquals([keys, ada], [["", "ada", ""], [undefined, "A", "B", undefined]]);
  });

  it("give live items from every array method", () => {
    const { rows: live } = modelWith({ rows: rows(3) });
    const found = [
      live.find((row) => row.id === 1),
      live.filter((row) => row.id === 1)[0],
      live.findLast((row) => row.id === 1),
      live.slice(1)[0],
      live.at(1),
      live.concat([])[1],
      live.toReversed()[1],
      live.flatMap((row) => [row])[1],
      [...live.entries()][1][1],
      live.reduce((best, row) => row.id === 1 ? row : best),
    ];
    assert(found.every((row) => row === live[1]));
    assertEquals(JSON.stringify(live), JSON.stringify(rows(3)));
  });

  it("sort as arrays do, and fill gaps with undefined", () => {
    const model = modelWith({ list: [10, undefined, 9, 10] as unknown[] });
    model.list.sort();
    model.list[5] = 1;
    assertEquals(model.$rawState.list, [10, 10, 9, undefined, undefined, 1]);
    assertThrows(() => Reflect.set(model.list, "name", 1), RangeError, "expected an index");
  });

  it("track Maps by key, and Sets by membership", () => {
    const model = modelWith({
      berths: new Map([["a", { boat: "" }], ["b", { boat: "" }]]),
      flags: new Set<string>(),
    });
    const [a, flagged] = [
      record(() => model.berths.get("a")?.boat),
      record(() => model.flags.has("x")),
    ];
    model.berths.get("b")!.boat = "Gull";
    model.berths.get("a")!.boat = "Tern";
    model.berths.clear();
    model.flags.add("x").add("x");
    assertEquals([a, flagged], [["", "Tern", undefined], [false, true]]);
    assert(model.berths instanceof Map && model.flags instanceof Set);
    assertEquals(new Set(model.flags), new Set(["x"]));
  });

  it("keep a Date real, and notice its setters", () => {
    const model = modelWith({ at: new Date("2031-03-09T12:00:00.123Z") });
    const before = model.$rawState.at;
    const years = record(() => model.at.getUTCFullYear());
    model.at.setUTCFullYear(2032);
    assertEquals([years, before.getUTCFullYear()], [[2031, 2032], 2031]);
    assertEquals(new Date(model.at).toISOString(), "2032-03-09T12:00:00.123Z");
    assertNotStrictEquals(model.$rawState.at, model.at);
  });

  it("print as their data", () => {
    const model = modelWith({ row: { id: 1 }, list: [1, 2], berths: new Map([["a", 1]]) });
    model.row.id = 2;
    assertEquals(inspect(model.row), inspect({ id: 2 }));
    assertEquals(inspect(model.list), inspect([1, 2]));
    assertStringIncludes(inspect(model.berths), "=> 1");
    assertStringIncludes(inspect(model), "row: { id: 2 }");
  });

  it("refuse to be frozen, and go on working", () => {
    const model = modelWith({ row: { id: 1 } });
    assertThrows(() => Object.freeze(model.row), TypeError, "snapshot()");
    model.row.id = 2;
    assertEquals(model.$rawState, { row: { id: 2 } });
  });
});
