// Tells browsers which entities changed, over one event stream each.
import type { RequestContext } from "./context.ts";
import type { Call, Reply } from "./endpoint.ts";
import type { ChangeSource } from "./entity_store.ts";
import { invalidAt, ProblemError } from "./problem.ts";
import { parseQuery } from "./query_string.ts";

/** Options of live queries. */
export interface LiveOptions {
  /** The longest that a stream lasts. The client then returns, and its access is checked again. Default: 5 minutes. */
  lifetimeMs?: number;
  /** The least time between two events to one client. Changes in between are merged. Default: 100. */
  coalesceMs?: number;
}

/** One client. Its backlog is a set of names, and so cannot outgrow the contract. */
class Watcher {
  changed = new Set<string>();
  #wake: (() => void) | undefined;

  notify(name: string): void {
    this.changed.add(name);
    this.wake();
  }

  wake(): void {
    this.#wake?.();
  }

  nextChange(): Promise<void> {
    return new Promise((resolve) => this.#wake = resolve);
  }
}

/** One live entity, and who watches it. */
class Topic {
  readonly name: string;
  readonly source: ChangeSource;
  #byTenant = new Map<string | null, Set<Watcher>>();
  #listening: Promise<() => Promise<void>> | undefined;

  constructor(name: string, source: ChangeSource) {
    this.name = name;
    this.source = source;
  }

  async listen(onError: (error: unknown) => void): Promise<void> {
    const attempt = this.#listening ??= this.source.listen(
      (tenant) => this.#publish(tenant),
      onError,
    );
    try {
      await attempt;
    } catch (error) {
      if (this.#listening === attempt) this.#listening = undefined;
      throw error;
    }
  }

  async close(): Promise<void> {
    const listening = this.#listening;
    this.#listening = undefined;
    // A failure to start has been reported to the request that it failed.
    const stop = await listening?.catch(() => undefined);
    await stop?.();
  }

  add(tenant: string | null, watcher: Watcher): void {
    this.#byTenant.set(tenant, (this.#byTenant.get(tenant) ?? new Set()).add(watcher));
  }

  remove(tenant: string | null, watcher: Watcher): void {
    const watchers = this.#byTenant.get(tenant);
    if (watchers?.delete(watcher) && watchers.size === 0) this.#byTenant.delete(tenant);
  }

  #publish(tenant: string | null): void {
    const groups = tenant === null ? this.#byTenant.values() : [this.#byTenant.get(tenant) ?? []];
    for (const watchers of groups) for (const watcher of watchers) watcher.notify(this.name);
  }
}

type Subscription = [topic: Topic, tenant: string | null];

function pause(ms: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const finish = () => {
      clearTimeout(timer);
      signal.removeEventListener("abort", finish);
      resolve();
    };
    const timer = setTimeout(finish, signal.aborted ? 0 : ms);
    signal.addEventListener("abort", finish);
  });
}

const event = (type: string, names: Iterable<string>) =>
  `event: ${type}\ndata: ${JSON.stringify([...names])}\n\n`;

export class LiveHub {
  #topics = new Map<string, Topic>();
  #options: Required<LiveOptions>;
  #onError: (error: unknown) => void;
  #closed = false;

  constructor(options: Required<LiveOptions>, onError: (error: unknown) => void) {
    this.#options = options;
    this.#onError = onError;
  }

  add(name: string, source: ChangeSource): void {
    this.#topics.set(name, new Topic(name, source));
  }

  async serve({ query, context }: Call): Promise<Reply> {
    const subscriptions = await this.#admit(query, context);
    try {
      // After closing, the stream is refused, and must not leave a listener behind.
      if (!this.#closed) {
        await Promise.all(subscriptions.map(([topic]) => topic.listen(this.#onError)));
      }
    } catch (cause) {
      throw new ProblemError(503, "Cannot open a stream: changes are not available now", {
        headers: { "retry-after": "5" },
        cause,
      });
    }
    // Clients that arrived together, as after a restart, must not all return together.
    const lifetimeMs = this.#options.lifetimeMs * (1 - Math.random() / 5);
    const frames = (signal: AbortSignal) => this.#events(subscriptions, signal);
    return { stream: { format: "sse", lifetimeMs, frames } };
  }

  async close(): Promise<void> {
    this.#closed = true;
    await Promise.all([...this.#topics.values()].map((topic) => topic.close()));
  }

  /** All of a page's queries share the stream, so one that is refused does not fail the rest. */
  async #admit(query: string, context: RequestContext): Promise<Subscription[]> {
    const { entities } = parseQuery(query);
    if (typeof entities !== "string") {
      throw invalidAt(["entities"], "Expected names separated by commas");
    }
    const subscriptions: Subscription[] = [];
    let refusal: ProblemError | undefined;
    for (const name of new Set(entities.split(","))) {
      const topic = this.#topics.get(name);
      try {
        if (topic) subscriptions.push([topic, await topic.source.admit(context)]);
      } catch (error) {
        if (!(error instanceof ProblemError) || error.status >= 500) throw error;
        refusal ??= error;
      }
    }
    if (subscriptions.length > 0) return subscriptions;
    throw refusal ??
      invalidAt(
        ["entities"],
        "Expected an entity that has a list rule, and live: true on its table",
      );
  }

  async *#events(subscriptions: Subscription[], signal: AbortSignal): AsyncGenerator<string> {
    const watcher = new Watcher();
    signal.addEventListener("abort", () => watcher.wake());
    for (const [topic, tenant] of subscriptions) topic.add(tenant, watcher);
    try {
      yield event("ready", subscriptions.map(([topic]) => topic.name));
      while (!signal.aborted) {
        if (watcher.changed.size === 0) {
          await watcher.nextChange();
          continue;
        }
        const change = event("change", watcher.changed);
        watcher.changed.clear();
        yield change;
        await pause(this.#options.coalesceMs, signal);
      }
    } finally {
      for (const [topic, tenant] of subscriptions) topic.remove(tenant, watcher);
    }
  }
}
