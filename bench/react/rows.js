// Lists of 1,000 rows, each with a function that changes one row and renders it.
import { createStore, defineModel } from "@weft/model";
import { StoreProvider, useModel } from "@weft/react/react";
import { action, observable } from "mobx";
import { observer } from "mobx-react-lite";
import { createContext, createElement as h, useContext } from "react";
import { flushSync } from "react-dom";
import { createRoot } from "react-dom/client";

const SIZE = 1000;
const createRows = () => Array.from({ length: SIZE }, (_, id) => ({ id, count: 0 }));
let renders = 0;

function mount(Row, wrap, raise) {
  const element = document.createElement("div");
  const root = createRoot(element);
  const list = h("ul", null, createRows().map(({ id }) => h(Row, { key: id, index: id })));
  flushSync(() => root.render(wrap(list)));
  const items = [...element.querySelectorAll("li")];
  let index = 0;
  return () => {
    index = (index + 37) % SIZE;
    renders = 0;
    flushSync(() => raise(index));
    return { renders, text: items[index].textContent };
  };
}

const defineSheet = () =>
  defineModel({
    name: "sheet",
    state: { rows: createRows() },
    actions: {
      raise(index) {
        this.rows[index].count++;
      },
    },
  });

export function weftInModule() {
  const sheet = createStore().getModel(defineSheet());
  function Row({ index }) {
    renders++;
    return h("li", null, useModel(sheet, ({ rows }) => rows[index].count, [index]));
  }
  return mount(Row, (list) => list, sheet.raise);
}

export function weftInContext() {
  const sheetModel = defineSheet();
  function Row({ index }) {
    renders++;
    return h("li", null, useModel(sheetModel, ({ rows }) => rows[index].count, [index]));
  }
  const store = createStore();
  return mount(Row, (list) => h(StoreProvider, { store }, list), store.getModel(sheetModel).raise);
}

export function mobxInModule() {
  const sheet = observable({ rows: createRows() });
  const Row = observer(function Row({ index }) {
    renders++;
    return h("li", null, sheet.rows[index].count);
  });
  return mount(Row, (list) => list, action((index) => sheet.rows[index].count++));
}

export function mobxInContext() {
  const sheet = observable({ rows: createRows() });
  const Sheet = createContext();
  const Row = observer(function Row({ index }) {
    renders++;
    return h("li", null, useContext(Sheet).rows[index].count);
  });
  const wrap = (list) => h(Sheet.Provider, { value: sheet }, list);
  return mount(Row, wrap, action((index) => sheet.rows[index].count++));
}
