// Gives each test a document of its own, and fails it for anything that a renderer complains of.
import { it } from "node:test";
import { setImmediate as nextTask } from "node:timers/promises";
import { assertEquals } from "@std/assert";
import { Window } from "happy-dom";
import type { ComponentChildren, JSX as PreactJSX } from "preact";
import { until } from "../support/until.ts";
import type { Renderer, Root } from "./renderers/renderer.ts";

/** The cases' JSX factory: that of the renderer whose test is running. */
export let h: Renderer["library"]["createElement"];
// TypeScript finds the types of JSX under the factory's name.
export declare namespace h.JSX {
  type Element = PreactJSX.Element;
  type ElementType = PreactJSX.ElementType;
  type ElementChildrenAttribute = PreactJSX.ElementChildrenAttribute;
  type IntrinsicAttributes = PreactJSX.IntrinsicAttributes;
  type IntrinsicElements = PreactJSX.IntrinsicElements;
}

/** Lets scheduled renders and settled promises run, before a test says that nothing happened. */
export async function idle(): Promise<void> {
  for (let turn = 0; turn < 10; turn++) await nextTask();
}

export class Screen {
  readonly element: HTMLElement = document.body.appendChild(document.createElement("main"));
  /** What was passed to `console.error`. A test that expects some must take them out. */
  readonly logged: string[] = [];
  #renderer: Renderer;
  #root: Root | undefined;

  constructor(renderer: Renderer) {
    this.#renderer = renderer;
  }

  get text(): string {
    return this.element.textContent!;
  }

  async render(node: ComponentChildren): Promise<void> {
    if (this.#root) this.#root.render(node);
    else this.#root = this.#renderer.mount(node, this.element);
    await idle();
  }

  /** Shows a server's page, with no script yet. */
  load({ html, state }: { html: string; state: string }): void {
    this.element.innerHTML = html;
    this.element.insertAdjacentHTML("afterend", state);
  }

  async hydrate(node: ComponentChildren): Promise<void> {
    this.#root = this.#renderer.hydrate(node, this.element);
    await idle();
  }

  async unmount(): Promise<void> {
    this.#root?.unmount();
    this.#root = undefined;
    await idle();
  }

  /** Waits for the visible text, which leaves out what React's Suspense hides. */
  async shows(text: string): Promise<void> {
    const visible = (node: Node): string =>
      node.nodeType === node.TEXT_NODE
        ? node.textContent!
        : (node as HTMLElement).style?.display === "none"
        ? ""
        : [...node.childNodes].map(visible).join("");
    await until(() => visible(this.element) === text).catch(() => {});
    assertEquals(visible(this.element), text);
    await idle();
  }

  async click(selector = "button"): Promise<void> {
    this.element.querySelector<HTMLElement>(selector)!.click();
    await idle();
  }
}

function replaceGlobals(values: Record<string, unknown>): () => void {
  const before = Object.keys(values).map((name) =>
    [name, Object.getOwnPropertyDescriptor(globalThis, name)] as const
  );
  for (const [name, value] of Object.entries(values)) {
    Object.defineProperty(globalThis, name, { value, configurable: true, writable: true });
  }
  return () => {
    for (const [name, descriptor] of before) {
      if (descriptor) Object.defineProperty(globalThis, name, descriptor);
      else Reflect.deleteProperty(globalThis, name);
    }
  };
}

/** Makes an `it` whose tests get a screen. */
export function testsOf(renderer: Renderer) {
  return (name: string, test: (screen: Screen) => Promise<void>): void =>
    void it(name, { timeout: 60_000 }, async () => {
      h = renderer.library.createElement;
      const window = new Window({ url: "http://localhost/" });
      const restore = replaceGlobals({ window, document: window.document });
      const screen = new Screen(renderer);
      const { error } = console;
      console.error = (...args) => void screen.logged.push(args.join(" "));
      try {
        await test(screen);
      } finally {
        await screen.unmount();
        console.error = error;
        await window.happyDOM.close();
        restore();
      }
      assertEquals(screen.logged, []);
    });
}

/** Counts the timers that are pending, from now until `restore`. */
export function watchTimers(): { readonly pending: number; restore(): void } {
  const { setTimeout, clearTimeout, setInterval, clearInterval } = globalThis;
  const pending = new Set<unknown>();
  const keep = <Id>(id: Id) => (pending.add(id), id);
  const restore = replaceGlobals({
    setTimeout(callback: () => void, delay?: number) {
      const id: unknown = keep(setTimeout(() => (pending.delete(id), callback()), delay));
      return id;
    },
    setInterval: (callback: () => void, delay?: number) => keep(setInterval(callback, delay)),
    clearTimeout: (id: number) => (pending.delete(id), clearTimeout(id)),
    clearInterval: (id: number) => (pending.delete(id), clearInterval(id)),
  });
  return {
    get pending() {
      return pending.size;
    },
    restore,
  };
}
