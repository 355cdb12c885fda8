// The same small app in each library, written the way its own documents teach.
import { effect } from "@preact/signals-core";
import { createStore, defineModel } from "@weft/model";
import process from "node:process";

// The peers choose their build as they load.
process.env.NODE_ENV = "production";
const mobx = await import("mobx");
const valtio = await import("valtio/vanilla");
const doura = await import("doura");
const zustand = await import("zustand/vanilla");
const { immer } = await import("zustand/middleware/immer");
const mutative = await import("mutative");

export interface Row {
  id: number;
  title: string;
  done: boolean;
  points: number;
}

interface State {
  count: number;
  rows: Row[];
}

/** What the workloads do. A library leaves out what it has no means for. */
export interface App {
  increment(): void;
  toggle(index: number): void;
  score(index: number): void;
  push(row: Row): void;
  truncate(length: number): void;
  length(): number;
  /** The sum of the rows' points, as a cached view where the library has them. */
  total(): number;
  snapshot?(): State;
  watchCount?(listener: () => void): void;
  watchRow?(index: number, listener: () => void): void;
  /** Has one subscriber read every field of every row. */
  watchAll?(): void;
}

export function createRow(id: number): Row {
  return { id, title: `Row ${id}`, done: false, points: 1 };
}

const sum = (rows: readonly Row[]) => rows.reduce((total, row) => total + row.points, 0);
const readAll = (rows: Row[]) => rows.forEach((row) => [row.id, row.title, row.done, row.points]);

function weft(state: State): App {
  const model = createStore().getModel(defineModel({
    name: "app",
    state: { count: 0, rows: [] as Row[] },
    actions: {
      increment() {
        this.count++;
      },
      toggle(index: number) {
        const row = this.rows[index];
        row.done = !row.done;
      },
      score(index: number) {
        this.rows[index].points++;
      },
      push(row: Row) {
        this.rows.push(row);
      },
      truncate(length: number) {
        this.rows.length = length;
      },
    },
    views: { total: (state) => sum(state.rows) },
  }));
  // As if fetched: a definition would hold on to the rows that it was given.
  model.$state = state;
  return {
    ...model.$actions,
    length: () => model.rows.length,
    total: () => model.total,
    snapshot: () => model.$rawState,
    watchCount: (listener) => effect(() => (model.count, listener())),
    watchRow: (index, listener) => effect(() => (model.rows[index].done, listener())),
    watchAll: () => effect(() => readAll(model.rows)),
  };
}

function withMobx(initial: State): App {
  const state = mobx.observable(initial);
  const total = mobx.computed(() => sum(state.rows), { keepAlive: true });
  return {
    increment: mobx.action(() => void state.count++),
    toggle: mobx.action((index: number) => {
      const row = state.rows[index];
      row.done = !row.done;
    }),
    score: mobx.action((index: number) => void state.rows[index].points++),
    push: mobx.action((row: Row) => void state.rows.push(row)),
    truncate: mobx.action((length: number) => void (state.rows.length = length)),
    length: () => state.rows.length,
    total: () => total.get(),
    watchCount: (listener) => mobx.autorun(() => (state.count, listener())),
    watchRow: (index, listener) => mobx.autorun(() => (state.rows[index].done, listener())),
    watchAll: () => mobx.autorun(() => readAll(state.rows)),
  };
}

function withValtio(initial: State): App {
  const state = valtio.proxy(initial);
  const watch = (
    target: object,
    listener: () => void,
  ) => (valtio.subscribe(target, listener, true), listener());
  return {
    increment: () => void state.count++,
    toggle: (index) => void (state.rows[index].done = !state.rows[index].done),
    score: (index) => void state.rows[index].points++,
    push: (row) => void state.rows.push(row),
    truncate: (length) => void (state.rows.length = length),
    length: () => state.rows.length,
    total: () => sum(state.rows),
    snapshot: () => valtio.snapshot(state) as State,
    watchCount: (listener) => watch(state, listener),
    watchRow: (index, listener) => watch(state.rows[index], listener),
    watchAll: () => watch(state, () => valtio.snapshot(state)),
  };
}

/** Subscribes as a selector hook does: it runs on each change, and reports a new result. */
function watchSelected(
  subscribe: (listener: () => void) => unknown,
  select: () => unknown,
  listener: () => void,
): void {
  let last = select();
  subscribe(() => last !== (last = select()) && listener());
  listener();
}

function withDoura(state: State): App {
  const model = doura.doura().getModel(
    "app",
    doura.defineModel({
      state,
      actions: {
        increment() {
          this.count++;
        },
        toggle(index: number) {
          const row = this.rows[index];
          row.done = !row.done;
        },
        score(index: number) {
          this.rows[index].points++;
        },
        push(row: Row) {
          this.rows.push(row);
        },
        truncate(length: number) {
          this.rows.length = length;
        },
      },
      views: { total: (state: State) => sum(state.rows) },
    }),
  );
  const { increment, toggle, score, push, truncate } = model;
  const subscribe = (listener: () => void) => model.$subscribe(listener);
  return {
    ...{ increment, toggle, score, push, truncate },
    length: () => model.rows.length,
    total: () => model.total,
    snapshot: () => model.$rawState,
    watchCount: (listener) => watchSelected(subscribe, () => model.$rawState.count, listener),
    watchRow: (index, listener) =>
      watchSelected(subscribe, () => model.$rawState.rows[index].done, listener),
  };
}

/** The workloads for a library that makes each state from a recipe. */
function withRecipes(get: () => State, set: (recipe: (draft: State) => void) => void): App {
  return {
    increment: () => set((draft) => void draft.count++),
    toggle: (index) => set((draft) => void (draft.rows[index].done = !draft.rows[index].done)),
    score: (index) => set((draft) => void draft.rows[index].points++),
    push: (row) => set((draft) => void draft.rows.push(row)),
    truncate: (length) => set((draft) => void (draft.rows.length = length)),
    length: () => get().rows.length,
    total: () => sum(get().rows),
    snapshot: get,
  };
}

function withZustand(state: State): App {
  const { getState, setState, subscribe } = zustand.createStore<State>()(immer(() => state));
  return {
    ...withRecipes(getState, setState),
    watchCount: (listener) => watchSelected(subscribe, () => getState().count, listener),
    watchRow: (index, listener) =>
      watchSelected(subscribe, () => getState().rows[index].done, listener),
  };
}

function withMutative(state: State): App {
  return withRecipes(() => state, (recipe) => state = mutative.create(state, recipe));
}

const libraries = {
  "Weft": weft,
  "MobX": withMobx,
  "Valtio": withValtio,
  "Doura": withDoura,
  "Zustand with Immer": withZustand,
  "Mutative": withMutative,
};

export const LIBRARIES = Object.keys(libraries) as (keyof typeof libraries)[];

export function createApp(library: keyof typeof libraries, rows: number): App {
  return libraries[library]({
    count: 0,
    rows: Array.from({ length: rows }, (_, id) => createRow(id)),
  });
}
