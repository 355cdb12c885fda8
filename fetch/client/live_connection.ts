import { sleep } from "./deadline.ts";
import type { FetchError } from "./errors.ts";
import type { FetchClient } from "./fetch_client.ts";
import { notify } from "./notify.ts";
import { jitter } from "./stream.ts";

/** The state of a client's live stream. It is "reconnecting" only after a failure. */
export type LiveStatus = "connecting" | "connected" | "reconnecting";

interface Watcher {
  entities: readonly string[];
  listener: (changed: readonly string[]) => void;
  onStatus?: (status: LiveStatus) => void;
}

/** The part of a browser's `document` that is used, so that no DOM types are needed. */
interface Page extends EventTarget {
  readonly visibilityState: string;
}

/** Three of the server's heartbeats. */
const IDLE_TIMEOUT_MS = 45_000;
const RESUME = { backoffMs: 250, maxDelayMs: 10_000 };
/** The wait after a refusal such as a 403, which signing in may yet cure. */
const REFUSED_DELAY_MS = 30_000;

/** The one event stream that all of a client's live queries share. */
export class LiveConnection {
  #client: FetchClient;
  #watchers = new Set<Watcher>();
  /** The entities that have been both streamed and watched ever since the stream opened. */
  #covered: string[] = [];
  #stream?: AbortController;
  /** Whether the server has confirmed that it is listening. */
  #ready = false;
  #status: LiveStatus = "connecting";

  constructor(client: FetchClient) {
    this.#client = client;
  }

  watch(watcher: Watcher): () => void {
    this.#watchers.add(watcher);
    const covered = watcher.entities.every((name) => this.#covered.includes(name));
    if (!covered && this.#status === "connected") this.#setStatus("connecting");
    else notify(watcher.onStatus, this.#status);
    // One render mounts and unmounts many queries, and should open one stream for them all.
    queueMicrotask(this.#reconcile);
    return () => {
      if (this.#watchers.delete(watcher)) queueMicrotask(this.#reconcile);
    };
  }

  reconnect(): void {
    this.#close();
    this.#setStatus("connecting");
    queueMicrotask(this.#reconcile);
  }

  #reconcile = (): void => {
    const wanted = [...new Set([...this.#watchers].flatMap(({ entities }) => entities))].sort();
    const listen = wanted.length > 0 ? "addEventListener" : "removeEventListener";
    const { document } = globalThis as { document?: Page };
    document?.[listen]("visibilitychange", this.#reconcile);
    globalThis[listen]?.("online", this.#retryNow);

    // Over HTTP/1.1 a browser has about six connections to an origin, for all of its tabs.
    if (wanted.length === 0 || document?.visibilityState === "hidden") {
      this.#close();
      this.#setStatus("connecting");
    } else {
      if (!this.#stream || wanted.some((name) => !this.#covered.includes(name))) {
        this.#close();
        this.#stream = new AbortController();
        this.#run(wanted, this.#stream.signal);
      } else if (this.#ready) this.#setStatus("connected");
      this.#covered = wanted;
    }
  };

  #retryNow = (): void => {
    if (this.#ready) return;
    this.#close();
    this.#reconcile();
  };

  #close(): void {
    this.#stream?.abort();
    this.#stream = undefined;
    this.#covered = [];
    this.#ready = false;
  }

  async #run(entities: string[], signal: AbortSignal): Promise<void> {
    const interrupted = (failed: boolean) => {
      if (signal.aborted) return;
      this.#ready = false;
      // A server ends each stream after a while, which is no outage to show to the user.
      this.#setStatus(failed || this.#status === "reconnecting" ? "reconnecting" : "connecting");
    };
    while (!signal.aborted) {
      let delay = jitter(1, REFUSED_DELAY_MS);
      try {
        const events = this.#client.requestStream({
          path: "_live",
          query: { entities: entities.join(",") },
          format: "sse",
          parse: (event) => event,
          idleTimeoutMs: IDLE_TIMEOUT_MS,
          retry: false,
          resume: RESUME,
          signal,
          onStatus: (status, error) => status === "reconnecting" && interrupted(Boolean(error)),
        });
        for await (const { event, data } of events) {
          if (signal.aborted) break;
          if (event === "change") this.#tell(JSON.parse(data));
          else if (event === "ready") {
            this.#ready = true;
            this.#setStatus("connected");
            // Anything may have changed while nobody was listening.
            this.#tell(entities);
          }
        }
      } catch (error) {
        // The client's `onError` hook has heard of it.
        delay = Math.max(delay, (error as FetchError)?.retryAfterMs ?? 0);
      }
      interrupted(true);
      await sleep(delay, signal).catch(() => {});
    }
  }

  #tell(changed: readonly string[]): void {
    for (const watcher of [...this.#watchers]) {
      const own = watcher.entities.filter((name) => changed.includes(name));
      if (own.length > 0 && this.#watchers.has(watcher)) notify(watcher.listener, own);
    }
  }

  #setStatus(status: LiveStatus): void {
    if (status === this.#status) return;
    this.#status = status;
    for (const { onStatus } of [...this.#watchers]) notify(onStatus, status);
  }
}
