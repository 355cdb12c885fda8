// What the cache needs of an HTTP client. The types are structural, so any client can fit them.

/** The outcome of a request that does not throw. */
export type Result<T, E = unknown> = { ok: true; data: T } | { ok: false; error: E };

/** The state of the stream that serves a live query. */
export type LiveStatus = "connecting" | "connected" | "reconnecting";

/** Says which rows a query holds, so that writes and live events can find it. */
export interface DescriptorEntity {
  /** The entity's name. */
  readonly name: string;
  /** A list is an array or has `items`; a detail is the row itself. */
  readonly kind: "list" | "get";
  /** The field that identifies a row. */
  readonly idField: string;
  /** The names of the entities that the rows include. */
  readonly includes: readonly string[];
}

/** A write, announced as it is sent. */
export interface Write {
  /** The name of the entity that is written. */
  readonly entity: string;
  /** Updates and deletes show at once; the others when they have been fetched. */
  readonly kind: "create" | "update" | "delete" | "action";
  /** The row, unless it is being created. */
  readonly id?: string;
  /** The request's body. */
  readonly data?: unknown;
  /** The outcome. It never rejects. */
  readonly result: Promise<Result<unknown>>;
}

/** The client that made a descriptor. The cache keeps the entries of each source apart. */
export interface Source {
  /** A name that is the same on the server and in the browser. */
  readonly id: string;
  /** Announces each write, or in a server render each of its own, until the result is called. */
  onWrite(listener: (write: Write) => void): () => void;
  /** Announces changes that anyone makes to `entities`, until the returned function is called. */
  watch(
    entities: readonly string[],
    listener: (changed: readonly string[]) => void,
    onStatus?: (status: LiveStatus) => void,
  ): () => void;
  /** Replaces an open stream, which still carries the credentials that it was opened with. */
  reconnect?(): void;
}

/** A request that has not been sent, such as `api.tasks.list()`. */
export interface QueryDescriptor<T, E = unknown> {
  /** Equal for equal requests to one source. */
  readonly key: string;
  /** The rows that the response holds. */
  readonly entity?: DescriptorEntity;
  /** The client that sends the request. */
  readonly source?: Source;
  /** Sends a new request on each call. */
  send(options?: { signal?: AbortSignal }): Promise<Result<T, E>>;
  /** The same list, from a cursor. */
  page?(cursor: string): QueryDescriptor<T, E>;
}

/** Sends a descriptor's request, and throws its failure. */
export async function send<T>(descriptor: QueryDescriptor<T>, signal: AbortSignal): Promise<T> {
  const result = await descriptor.send({ signal });
  if (result.ok) return result.data;
  throw result.error;
}

/** Whether the server turned a request down: it had no effect, and repeating it would not help. */
export function isRefusal(error: unknown): boolean {
  const status = (error as { status?: number } | undefined)?.status ?? 0;
  return status >= 400 && status < 500 && status !== 408 && status !== 429;
}

/** The names of the entities whose changes concern a query. */
export function entitiesOf(entity: DescriptorEntity | undefined): string[] {
  return entity ? [entity.name, ...entity.includes] : [];
}
