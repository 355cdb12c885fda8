import { assertEquals, assertStrictEquals } from "@std/assert";
import { createStore, defineModel } from "@weft/model";
import { devtool, log } from "@weft/model/plugins";
import { describe, it } from "node:test";
import { settled, withGlobal } from "./support.ts";

const noteModel = defineModel({
  name: "note",
  state: { value: 0 as unknown },
  actions: {
    put(value: unknown) {
      this.value = value;
    },
  },
});

/** A store beside a stand-in for the extension, which like the real one keeps states as JSON. */
async function withExtension() {
  const history: { type: string; state: string }[] = [];
  let listener: ((message: object) => void) | undefined;
  const connection = {
    init: (state: unknown) =>
      history.splice(0, Infinity, { type: "@@INIT", state: JSON.stringify(state) }),
    send: (action: { type: string } | null, state: unknown) =>
      action && history.push({ type: action.type, state: JSON.stringify(state) }),
    subscribe: (given: typeof listener) => (listener = given, () => listener = undefined),
  };
  let store!: ReturnType<typeof createStore>;
  await withGlobal(
    "__REDUX_DEVTOOLS_EXTENSION__",
    { connect: () => connection },
    () => store = createStore({ plugins: [[devtool]] }),
  );
  const dispatch = (type: string, state?: string, rest?: object) =>
    listener!({ type: "DISPATCH", payload: { type, ...rest }, state });
  return {
    store,
    note: store.getModel(noteModel),
    history,
    dispatch,
    isConnected: () => !!listener,
  };
}

describe("the log plugin", () => {
  it("logs each action and the state that results", () => {
    const lines: unknown[] = [];
    createStore({ plugins: [[log, { logger: (...parts) => lines.push(parts) }]] }).getModel(
      noteModel,
    ).put(2);
    assertEquals(lines, [["action", "note/put", [2]], ["state", "note", { value: 2 }]]);
  });
});

describe("the devtool plugin", () => {
  it("does nothing without the extension", () => {
    const note = createStore({ plugins: [devtool] }).getModel(noteModel);
    note.put(1);
    assertEquals(note.value, 1);
  });

  it("sends actions and other writes, until the store is destroyed", async () => {
    const { store, note, history, isConnected } = await withExtension();
    note.put(1);
    note.value = 2;
    await settled();
    store.destroy();
    assertEquals(history.map(({ type }) => type), [
      "@@INIT",
      "note/@@init",
      "note/put",
      "note/@@write",
    ]);
    assertEquals([history[2].state, isConnected()], ['{"note":{"value":1}}', false]);
  });

  it("travels in time without losing types or recording the trip", async () => {
    const { note, history, dispatch } = await withExtension();
    const url = new URL("https://dock.test");
    const rich = {
      at: new Date(5),
      berths: new Map([[1n, new Set([NaN])]]),
      none: undefined,
      tagged: { $type: "Date" },
    };
    note.put(rich);
    note.put(url);
    dispatch("JUMP_TO_ACTION", history[2].state);
    assertEquals(note.$rawState.value, rich);
    dispatch("JUMP_TO_STATE", history[3].state);
    assertStrictEquals(note.value, url);
    dispatch("JUMP_TO_STATE", history[0].state);
    assertEquals([note.value, history.length], [0, 4]);
  });

  it("obeys commit, rollback, reset, import and pause", async () => {
    const { note, history, dispatch } = await withExtension();
    note.put(1);
    dispatch("COMMIT");
    note.put(2);
    dispatch("ROLLBACK", history[0].state);
    assertEquals([note.value, history.length], [1, 1]);
    dispatch("RESET");
    assertEquals(note.value, 0);
    dispatch("IMPORT_STATE", undefined, {
      nextLiftedState: { computedStates: [{ state: { note: { value: 9 } } }] },
    });
    assertEquals(note.value, 9);
    dispatch("PAUSE_RECORDING");
    note.put(3);
    assertEquals(history.length, 1);
  });
});
