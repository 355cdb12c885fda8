import { createClient, service } from "@weft/fetch";
import { createHandler } from "@weft/fetch/server";
import { defineModel } from "@weft/model";
import { s } from "@weft/schema";
import type { ComponentChildren } from "preact";
import { until } from "../support/until.ts";
import type { Renderer } from "./renderers/renderer.ts";
import { idle } from "./screen.ts";

export const counterModel = defineModel({
  name: "counter",
  state: { count: 0, label: "sheep", tags: ["a", "bb"] },
  actions: {
    increment() {
      this.count += 1;
    },
    rename(label: string) {
      this.label = label;
    },
  },
  views: {
    double(): number {
      return this.count * 2;
    },
  },
});

interface Call<T> {
  args: unknown[];
  resolve(value: T): void;
  reject(error: unknown): void;
}

/** A function whose calls wait until the test answers them. */
export function manual<T = string>() {
  const calls: Call<T>[] = [];
  const call = (...args: unknown[]) =>
    new Promise<T>((resolve, reject) => calls.push({ args, resolve, reject }));
  return Object.assign(call, {
    calls,
    async answer(index: number, value: T): Promise<void> {
      (await until(() => calls[index])).resolve(value);
      await idle();
    },
    async fail(index: number, message: string): Promise<void> {
      (await until(() => calls[index])).reject(new Error(message));
      await idle();
    },
  });
}

/** A real handler and client for a list of tasks. `pause` holds each write until it settles. */
export function createTaskApi(pause?: () => Promise<unknown>) {
  const task = s.object({ id: s.int(), title: s.string() });
  const contract = {
    tasks: service({
      list: { method: "GET", output: s.object({ items: s.array(task) }) },
      create: {
        method: "POST",
        input: s.object({ title: s.string().min(2, "Too short") }),
        output: task,
      },
    }),
  };
  const items = [{ id: 1, title: "Sweep" }];
  const handler = createHandler(contract, {
    tasks: {
      list: { access: true, handler: () => ({ items }) },
      create: {
        access: true,
        async handler({ title }) {
          await pause?.();
          items.push({ id: items.length + 1, title });
          return items.at(-1)!;
        },
      },
    },
  }, { basePath: "/api", onError() {} });
  /** The requests that did not come from a server render. */
  const requests: string[] = [];
  const fetch = (request: Request) => (requests.push(request.method), handler(request));
  return { api: createClient(contract, { baseURL: "/api", fetch }), handler, requests };
}

/** An error boundary that shows the message, and a button that tries again. */
export function boundaryOf({ library: { Component, createElement } }: Renderer) {
  type Props = { children?: ComponentChildren; onReset?: () => void };
  return class Boundary extends Component<Props, { error?: Error }> {
    override state: { error?: Error } = {};
    static override getDerivedStateFromError = (error: Error) => ({ error });

    #reset = () => {
      this.props.onReset?.();
      this.setState({ error: undefined });
    };

    render(): ComponentChildren {
      const { error } = this.state;
      if (!error) return this.props.children;
      return createElement("button", { onClick: this.#reset }, error.message);
    }
  };
}
