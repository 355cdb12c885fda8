import * as weft from "@weft/react";
import { type ComponentChildren, hydrate, render, type VNode } from "preact";
import * as library from "preact/compat";
import { renderToString, renderToStringAsync } from "preact-render-to-string";
import type { Renderer, Root } from "./renderer.ts";

const rootOf = (start: typeof render) => (node: ComponentChildren, element: Element): Root => {
  start(node, element);
  return { render: (next) => render(next, element), unmount: () => render(null, element) };
};

export const preact: Renderer = {
  name: "Preact",
  weft,
  library,
  mount: rootOf(render),
  hydrate: rootOf(hydrate),
  renderToString: (node) => renderToString(node as VNode),
  renderAll: async (node) => await renderToStringAsync(node as VNode),
};
