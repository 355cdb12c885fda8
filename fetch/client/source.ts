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
  /** Hears of each write as it is sent. Returns the function that stops listening. */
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

/** Creates a client's source, and the function that tells the source's listeners of a write. */
export function createSource(
  client: FetchClient,
): { source: Source; announce: (write: Write) => void } {
  const live = new LiveConnection(client);
  // A client at module level serves every server render, and a write belongs to one visitor.
  const audiences = new WeakMap<object, Set<{ listener: (write: Write) => void }>>();
  const audience = () => {
    const visitor = currentScope()?.request ?? client;
    if (!audiences.has(visitor)) audiences.set(visitor, new Set());
    return audiences.get(visitor)!;
  };
  return {
    source: {
      id: client.baseURL,
      onWrite(listener) {
        const subscription = { listener };
        const subscriptions = audience().add(subscription);
        return () => void subscriptions.delete(subscription);
      },
      watch: (entities, listener, onStatus) =>
        currentScope() ? () => {} : live.watch({ entities: [...entities], listener, onStatus }),
      reconnect: () => currentScope() ? undefined : live.reconnect(),
    },
    announce(write) {
      for (const { listener } of [...audience()]) notify(listener, write);
    },
  };
}
