import { assert, assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import {
  createStore,
  defineModel,
  dehydrateStore,
  hydrateStore,
  markRaw,
  observeModel,
} from "@weft/model";
import { persist } from "@weft/model/plugins";
import { readFileSync } from "node:fs";
import { describe, it } from "node:test";
import { Disk } from "./support.ts";

const board = defineModel({
  name: "board",
  state: {
    palette: "sand",
    rows: [{ done: false }, { done: false }],
    extra: null as unknown,
    lib: markRaw({ run() {} }),
  },
  actions: {
    toggle(index: number) {
      this.rows[index].done = !this.rows[index].done;
    },
  },
  views: {
    open: (state) => state.rows.filter((row) => !row.done),
    title() {
      return this.palette.toUpperCase();
    },
  },
  queries: { tides: () => Promise.resolve([new Date(5)]) },
});

describe("observeModel", () => {
  it("reruns only the selectors that read what changed, and tells at once", () => {
    const model = createStore().getModel(board);
    const events: string[] = [];
    for (const index of [0, 1]) {
      observeModel(model, (api) => (events.push(`select ${index}`), api.rows[index])).subscribe(
        () => events.push(`heard ${index}`),
      );
    }
    model.toggle(1);
    assertEquals(events, ["select 0", "select 1", "select 1", "heard 1"]);
  });

  it("gives a frozen result that keeps its identity while it is equal, across selectors too", () => {
    const model = createStore().getModel(board);
    const observer = observeModel(
      model,
      (api) => ({ open: api.open, none: [], long: api.palette.length > 9 }),
    );
    const first = observer.get();
    model.palette = "slate";
    assertStrictEquals(observer.get(), first);
    assertStrictEquals(first.open[0], model.$rawState.rows[0]);
    assert(Object.isFrozen(first));
    assertStrictEquals(observeModel(model, () => ({ ...first }), observer).get(), first);
    assertStrictEquals(observeModel(model, (api) => api).get(), model.$getApi());
  });

  it("leaves a selector's failure to the reader, not to the action", () => {
    const model = createStore().getModel(board);
    const observer = observeModel(model, (api) => api.rows[1].done);
    let heard = 0;
    observer.subscribe(() => heard++);
    model.rows.pop();
    assertEquals(heard, 1);
    assertThrows(observer.get, TypeError);
  });
});

describe("hydration", () => {
  it("carries state and queries in text that is safe in a script", async () => {
    const server = createStore({ mode: "server" });
    const extra = { note: "</script><!-- \u2028", at: new Date(1), big: 5n, flags: new Set([1]) };
    server.getModel(board).extra = extra;
    await server.getModel(board).tides();
    const text = dehydrateStore(server);
    assert(!/[<\u2028]/.test(text));
    const model = hydrateStore(text).getModel(board);
    assertEquals([model.$rawState.extra, model.$queries.tides.getData()], [extra, [new Date(5)]]);
  });

  it("reads a store that version 1 wrote", () => {
    const file = new URL("../fixtures/dehydrated_store_v1.json", import.meta.url);
    const model = hydrateStore(readFileSync(file, "utf8")).getModel(board);
    assertEquals(model.$rawState.extra, { at: new Date(1), big: 5n, flags: new Set([1]) });
    assertEquals([model.palette, model.$queries.tides.getData()], ["sand", [new Date(5)]]);
  });

  it("shows the server's values first, whatever storage holds", () => {
    const disk = new Disk();
    const options = () => ({ plugins: [[persist, { key: "app", storage: disk.tab() }]] as const });
    createStore(options()).getModel(board).$state = {
      ...board.$options.state,
      lib: null as never,
      palette: "slate",
    };
    const server = createStore({ ...options(), mode: "server" });
    server.getModel(board).toggle(0);
    const model = hydrateStore(dehydrateStore(server), options()).getModel(board);
    const observer = observeModel(model, (api) => [api.palette, api.title, api.open.length]);
    assertEquals([observer.getInitial(), observer.get().slice(0, 2)], [["sand", "SAND", 1], [
      "slate",
      "SLATE",
    ]]);
    assertEquals(observeModel(model).getInitial().title, "SAND");
  });

  it("names what cannot travel, and refuses other text", () => {
    const server = createStore({ mode: "server" });
    server.getModel(board).extra = { run() {} };
    assertThrows(() => dehydrateStore(server), TypeError, "state.board.extra.run");
    for (const text of ["", "null", '{"version":2}']) {
      assertThrows(() => hydrateStore(text), TypeError, "Cannot hydrate store");
    }
  });
});
