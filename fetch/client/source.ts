import type { FetchClient } from "./fetch_client.ts";
import { LiveConnection, type LiveStatus } from "./live_connection.ts";
import { notify } from "./notify.ts";
import type { Result } from "./result.ts";
import { currentScope } from "./scope.ts";

/** A write that a client has just sent. */
export interface Write {
  /** The entity's name in the contract. */
  entity: string;
  /** What the write does. */
  kind: "create" | "update" | "delete" | "action";
  /** The row's id, unless the write creates it. */
  id?: string;
  /** The field that identifies a row. */
  idField: string;
  /** The input. */
  data?: unknown;
  /** The server's answer. It never rejects. */
  result: Promise<Result<unknown, unknown>>;
}

/** A client as a cache sees it: something that tells of its own writes and of the server's. */
export interface Source {
  /** The base URL as given, which is the same on the server and in the browser. */
  readonly id: string;
  /** Hears of writes in flight, then of each as it is sent. Returns the function that stops. */
  onWrite(listener: (write: Write) => void): () => void;
  /**
   * Hears which of `entities` changed on the server, and hears all of them after each connect.
   * All watchers share one stream. Returns the function that stops watching.
   */
  watch(
    entities: readonly string[],
    listener: (changed: readonly string[]) => void,
    onStatus?: (status: LiveStatus) => void,
  ): () => void;
  /** Opens the live stream anew, as after a change of user: the old one has the old credentials. */
  reconnect(): void;
}

/** Those who may hear of a write, and the writes that have not been answered yet. */
interface Audience {
  subscriptions: Set<{ listener: (write: Write) => void }>;
  pending: Set<Write>;
}

/** Creates a client's source, and the function that tells the source's listeners of a write. */
export function createSource(
  client: FetchClient,
): { source: Source; announce: (write: Write) => void } {
  const live = new LiveConnection(client);
  // A client at module level serves every server render, and a write belongs to one visitor.
  const audiences = new WeakMap<object, Audience>();
  const audience = () => {
    const visitor = currentScope()?.request ?? client;
    if (!audiences.has(visitor)) {
      audiences.set(visitor, { subscriptions: new Set(), pending: new Set() });
    }
    return audiences.get(visitor)!;
  };
  return {
    source: {
      id: client.baseURL,
      onWrite(listener) {
        const subscription = { listener };
        const { subscriptions, pending } = audience();
        subscriptions.add(subscription);
        for (const write of [...pending]) notify(listener, write);
        return () => void subscriptions.delete(subscription);
      },
      watch: (entities, listener, onStatus) =>
        currentScope() ? () => {} : live.watch({ entities: [...entities], listener, onStatus }),
      reconnect: () => currentScope() ? undefined : live.reconnect(),
    },
    announce(write) {
      const { subscriptions, pending } = audience();
      pending.add(write);
      write.result.then(() => pending.delete(write));
      for (const { listener } of [...subscriptions]) notify(listener, write);
    },
  };
}
