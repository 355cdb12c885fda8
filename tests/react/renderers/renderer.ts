// What the suite needs of a renderer. It is typed as Preact, whose API the others share.
import type * as weft from "@weft/react";
import type { ComponentChildren } from "preact";
import type * as compat from "preact/compat";

export interface Root {
  render(node: ComponentChildren): void;
  unmount(): void;
}

export interface Renderer {
  name: string;
  weft: typeof weft;
  library: typeof compat;
  /** Renders before it returns. */
  mount(node: ComponentChildren, element: Element): Root;
  hydrate(node: ComponentChildren, element: Element): Root;
  renderToString(node: ComponentChildren): string;
  /** Renders asynchronously, and waits for Suspense boundaries. */
  renderAll(node: ComponentChildren): Promise<string>;
}
