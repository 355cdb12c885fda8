import * as weft from "@weft/react/react";
import * as library from "react";
import { flushSync } from "react-dom";
import { createRoot, hydrateRoot } from "react-dom/client";
import { renderToReadableStream, renderToString } from "react-dom/server.browser";
import type { Renderer } from "./renderer.ts";

type Node = library.ReactNode;

const options = { onRecoverableError: (error: unknown) => console.error(error) };

function wrap(root: { render(node: Node): void; unmount(): void }) {
  return {
    render: (node: Node) => flushSync(() => root.render(node)),
    unmount: () => root.unmount(),
  };
}

export const react = {
  name: `React ${parseInt(library.version)}`,
  weft,
  library,
  mount(node: Node, element: Element) {
    const root = wrap(createRoot(element, options));
    root.render(node);
    return root;
  },
  hydrate: (node: Node, element: Element) => wrap(hydrateRoot(element, node, options)),
  renderToString,
  async renderAll(node: Node) {
    const stream = await renderToReadableStream(node);
    await stream.allReady;
    return await new Response(stream).text();
  },
} as unknown as Renderer;
