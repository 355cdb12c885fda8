import { assertEquals } from "@std/assert";
import { createStore, defineModel } from "@weft/model";
import { model, query } from "@weft/model/domain";
import { describe, it } from "node:test";
import { settled, timersLeftBy } from "./support.ts";

const failure = new Error("Broken");
function fail(): never {
  throw failure;
}

const chat = model({
  draft: "",
  messages: query.realtime({ initialData: "", queryFn: () => "Hi", subscribe: () => fail }),
  unread: query({ initialData: 0, queryFn: () => 3, refetchInterval: 60_000 }),
});

async function open() {
  const errors: unknown[] = [];
  const store = createStore({
    plugins: [() => ({ onReset: fail, onDestroy: fail })],
    onError: (error) => errors.push(error),
  });
  const state = store.getModel(chat);
  state.draft = "Secret";
  await state.messages.query();
  await state.unread.query();
  return { store, state, errors };
}

describe("a callback that throws", () => {
  it("does not keep a reset from forgetting the user", async () => {
    const { store, state, errors } = await open();
    await store.reset();
    assertEquals([state.draft, state.unread.data, errors], ["", 0, [failure, failure]]);
  });

  it("does not keep a destroyed store's timers running", async () => {
    const timers = await timersLeftBy(async () => {
      const { store, errors } = await open();
      store.destroy();
      assertEquals(errors, [failure, failure]);
    });
    assertEquals(timers, 0);
  });

  it("does not keep a change from the store's other subscribers", async () => {
    const heard: unknown[] = [];
    const store = createStore({ onError: (error) => heard.push(error) });
    store.subscribe(fail);
    store.subscribe(() => heard.push("changed"));
    store.getModel(defineModel({ name: "counter", state: { n: 0 } })).n++;
    await settled();
    assertEquals(heard, [failure, "changed"]);
  });
});
