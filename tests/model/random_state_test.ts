// Applies random operations to a model and to plain objects, and compares the two.
import { effect } from "@preact/signals-core";
import { assert, assertEquals, assertStrictEquals } from "@std/assert";
import { createStore, defineModel, snapshot } from "@weft/model";
import * as fc from "fast-check";
import { describe, it } from "node:test";

type Fields = Record<string, unknown>;
type Step = {
  at: number[];
  from: number[];
  operation: number;
  a: number;
  b: number;
  value: unknown;
  source: number;
  observe: boolean;
};

const KEYS = ["a", "b", "c", "d"];
const key = fc.constantFrom(...KEYS);
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(0, 1, 2, "x", true, null, undefined, NaN, 5n),
    fc.array(tie("value"), { maxLength: 4 }),
    fc.dictionary(key, tie("value"), { noNullPrototype: true }),
    fc.array(fc.tuple(key, tie("value")), { maxLength: 3 }).map((entries) => new Map(entries)),
    fc.array(tie("value"), { maxLength: 3 }).map((members) => new Set(members)),
    fc.nat(1e12).map((time) => new Date(time)),
  ),
}));
const path = fc.array(fc.nat(5), { maxLength: 3 });
const small = fc.integer({ min: -3, max: 5 });
const step = fc.record({
  at: path,
  from: path,
  operation: fc.nat(10),
  a: small,
  b: small,
  value,
  source: fc.nat(3),
  observe: fc.boolean(),
});

const isObject = (value: unknown): value is object => typeof value === "object" && value !== null;

function childrenOf(value: object): object[] {
  const children = value instanceof Map || value instanceof Set
    ? [...value.values()]
    : Object.values(value);
  return children.filter(isObject);
}

function walk(root: object, steps: number[]): object {
  return steps.reduce((current: object, step) => {
    const children = childrenOf(current);
    return children[step % children.length] ?? current;
  }, root);
}

function contains(outer: object, inner: object): boolean {
  return outer === inner || childrenOf(outer).some((child) => contains(child, inner));
}

/** Reads everything, through as many different methods as it can. */
function print(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(print)}|${value.length}|${typeof value[1]}]`;
  if (value instanceof Map) {
    return `Map(${[...value].map(([key, item]) => key + print(item))}|${value.size}|${
      value.has("a")
    })`;
  }
  if (value instanceof Set) return `Set(${[...value].map(print)}|${value.size})`;
  if (value instanceof Date) return value.toISOString();
  if (!isObject(value)) return String(value);
  return `{${Object.entries(value).map(([key, item]) => key + print(item))}|${"a" in value}}`;
}

function apply(root: object, { at, from, operation, a, b, value, source }: Step): unknown {
  const target = walk(root, at);
  const other = walk(root, from);
  // One value in four is a second reference to a part of the state.
  const item = source === 0 && !contains(other, target) ? other : structuredClone(value);
  const name = KEYS[Math.abs(a) % KEYS.length];
  if (target instanceof Date) return target.setUTCMonth(a);
  if (target instanceof Map) {
    return operation < 6
      ? target.set(name, item).size
      : operation < 10
      ? target.delete(name)
      : target.clear();
  }
  if (target instanceof Set) {
    if (operation < 6) return target.add(item).size;
    return operation < 10 ? target.delete([...target].at(a)) : target.clear();
  }
  if (!Array.isArray(target)) {
    const fields = target as Fields;
    if (operation < 7) return void (fields[name] = item);
    if (operation < 9) return delete fields[name];
    if (Array.isArray(fields[name])) fields[name] = fields[name].filter((_, index) => index !== b);
    return;
  }
  return [
    () => target.push(item),
    () => target.unshift(item),
    () => target.pop(),
    () => target.shift(),
    () => target.splice(a, b),
    () => target.splice(a, b, item, 7),
    () => target.reverse().length,
    () =>
      target.sort((x, y) => print(x) < print(y) ? -1 : 1 - Number(print(x) === print(y))).length,
    () => void (target[Math.min(Math.abs(a), target.length)] = item),
    () => target.length = Math.min(Math.abs(a), target.length),
    () => [target.indexOf(other), target.copyWithin(a, b).length],
  ][operation]();
}

describe("random changes", () => {
  it("leave state, snapshots, views and effects equal to what plain objects give", async () => {
    await fc.assert(
      fc.property(value, value, fc.array(step, { maxLength: 40, size: "max" }), (a, b, steps) => {
        const plain = structuredClone({ a, b, c: [{ a: 1 }, [2], 3] }) as Fields;
        const model = createStore().getModel(defineModel({
          name: "random",
          state: { tree: structuredClone(plain) },
          views: { text: (state) => print(state.tree), part: (state) => state.tree.c },
        }));
        let heard = "";
        const stop = effect(() => void (heard = print(model.tree.a)));
        const history: [snapshot: unknown, text: string][] = [];

        for (const step of steps) {
          assertEquals(print(apply(model.tree, step)), print(apply(plain, step)));
          assertEquals(heard, print(plain.a));
          // Skipping reads lets changes pile up between snapshots.
          if (!step.observe) continue;
          assertEquals(print(snapshot(walk(model.tree, step.from))), print(walk(plain, step.from)));
          if (step.a > 0) assertEquals(model.text, print(plain));
          assertEquals(print(model.$rawState.tree), print(plain));
          assertEquals(print(model.$getApi().part), print(plain.c));
          assertStrictEquals(model.$rawState, model.$rawState);
          history.push([model.$rawState.tree, print(plain)]);
        }
        stop();
        assertEquals(print(structuredClone(model.$rawState.tree)), print(plain));
        for (const [past, text] of history) {
          assert(Object.isFrozen(past));
          assertEquals(print(past), text);
        }
      }),
      { seed: 7, numRuns: 400 },
    );
  });
});
