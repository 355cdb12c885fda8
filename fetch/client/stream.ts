import type { Call } from "./call.ts";
import type { Connection } from "./connection.ts";
import { sleep, within } from "./deadline.ts";
import { FetchError, ParseError } from "./errors.ts";
import { toByteString } from "./headers.ts";
import { createLineReader } from "./lines.ts";
import type { RequestOptions } from "./options.ts";
import { type RetryConfig, retryDelay } from "./retry.ts";
import { createEventParser, type StreamEvent, type StreamPosition } from "./sse.ts";
import { validate } from "./validation.ts";

/** The state of a stream's connection. */
export type StreamStatus = "connecting" | "connected" | "reconnecting" | "closed";

/** The options of {@linkcode FetchClient.requestStream}. `timeoutMs` limits connecting only. */
export interface StreamingRequestOptions<T = unknown>
  extends Omit<RequestOptions<T>, "responseType" | "maxResponseBytes"> {
  /** The HTTP method. Defaults to GET. */
  method?: string;
  /** The path under the base URL. */
  path: string;
  /** Server-sent events, or one JSON value on each line. */
  format: "sse" | "ndjson";
  /** Makes the value to yield, or `undefined` to skip the event. Defaults to parsing JSON. */
  parse?: (event: StreamEvent) => T | undefined;
  /** Data that ends the stream and is not yielded; `null` for none. Defaults to "[DONE]" in SSE. */
  endMarker?: string | null;
  /** The limit on one event or line. Defaults to 1 MiB. */
  maxEventBytes?: number;
  /** How long the server may send nothing, not even a comment. 0 is no limit. Defaults to 60,000. */
  idleTimeoutMs?: number;
  /**
   * For SSE: sends the request again with `Last-Event-ID` whenever the connection ends, until the
   * end marker or a 204. By default it never gives up, and backs off from 1 s to 30 s with jitter.
   */
  resume?: boolean | Omit<RetryConfig, "methods">;
  /** Hears of each change of state, and of the failure, if any, that led to reconnecting. */
  onStatus?: (status: StreamStatus, error?: FetchError) => void;
}

const MEDIA_TYPES = { sse: "text/event-stream", ndjson: "application/x-ndjson" };

/** Clients that lost the same server must not all come back in the same instant. */
export const jitter = (attempt: number, baseMs: number): number =>
  baseMs * 2 ** (attempt - 1) * (1 + Math.random() / 2);

export async function* readStream<T>(
  call: Call,
  options: StreamingRequestOptions<T>,
): AsyncGenerator<T, void> {
  const { format, resume, signal, onStatus } = options;
  const { action, headers, hooks } = call;
  if (!MEDIA_TYPES[format]) {
    throw new TypeError(`Cannot ${action}: "format" must be sse or ndjson, received ${format}`);
  }
  if (resume && (format !== "sse" || !call.replayable)) {
    throw new TypeError(`Cannot ${action}: "resume" needs SSE and no stream body`);
  }
  if (!headers.has("accept")) headers.set("accept", MEDIA_TYPES[format]);

  const position: StreamPosition = { id: headers.get("last-event-id") ?? "" };
  let started = false;
  let failures = 0;
  let open: Connection | undefined;
  const close = () => open?.close();
  // The consumer may be busy elsewhere, with no read pending for the signal to interrupt.
  signal?.addEventListener("abort", close);
  try {
    onStatus?.("connecting");
    for (;;) {
      let error;
      try {
        const connection = open = await call.send((connection) => connection);
        const { response } = connection;
        if (response.status === 204) return;
        if (format === "sse") checkEventStream(response, action);
        if (!started) await hooks?.onStreamStart?.();
        started = true;
        onStatus?.("connected");

        const { idleTimeoutMs = 60_000 } = options;
        const pull = async () => {
          const chunk = await within(connection.read(), idleTimeoutMs, action, signal);
          if (chunk) failures = 0;
          return chunk;
        };
        const finished = yield* readValues(pull, call, options, position);
        if (finished || !resume) return;
      } catch (caught) {
        if (!resume || signal?.aborted || !(caught instanceof FetchError)) throw caught;
        error = caught;
      } finally {
        close();
      }

      // From 0, the wait would never grow.
      const backoffMs = (position.retryMs ?? 1000) || 1;
      const defaults = { retries: Infinity, strategy: jitter, backoffMs, maxDelayMs: 30_000 };
      const delay = retryDelay({ ...defaults, ...resume as RetryConfig }, ++failures, error);
      if (delay === undefined) {
        if (error) throw error;
        return;
      }
      onStatus?.("reconnecting", error);
      await sleep(delay, signal);
      if (position.id) headers.set("last-event-id", toByteString(position.id));
      else headers.delete("last-event-id");
    }
  } catch (error) {
    await call.fail(error);
  } finally {
    signal?.removeEventListener("abort", close);
    onStatus?.("closed");
    if (started) await hooks?.onStreamEnd?.();
  }
}

/** An HTML or JSON answer holds no events, and would pass for an empty stream. */
function checkEventStream({ headers }: Response, action: string): void {
  const type = headers.get("content-type");
  if (type && !/^text\/(event-stream|plain)/i.test(type)) {
    throw new ParseError(`Cannot ${action}: the body must be an event stream, received "${type}"`);
  }
}

/** Yields one connection's values, and returns whether it reached the end marker. */
async function* readValues<T>(
  pull: () => Promise<Uint8Array | undefined>,
  { action, hooks }: Call,
  options: StreamingRequestOptions<T>,
  position: StreamPosition,
): AsyncGenerator<T, boolean> {
  const sse = options.format === "sse";
  const { schema, signal, maxEventBytes = 2 ** 20, endMarker = sse ? "[DONE]" : null } = options;
  // The SSE standard replaces bad bytes. In NDJSON that would silently change a record.
  const lines = createLineReader(action, maxEventBytes, { fatal: !sse, ignoreBOM: sse });
  const toEvent = sse
    ? createEventParser(lines, position)
    : (data: string) => data.trim() ? { event: "message", id: "", data } : undefined;
  const parse = options.parse ?? (({ data }) => {
    try {
      return data.trim() ? JSON.parse(data) as T : undefined;
    } catch (cause) {
      lines.fail("must complete one JSON value", cause, data);
    }
  });

  for (let ended = false; !ended;) {
    const chunk = await pull();
    ended = !chunk;
    // NDJSON may lack its last newline, but an unfinished event is discarded.
    if (ended && sse) break;
    for (const line of lines.read(chunk ?? Uint8Array.of(10))) {
      signal?.throwIfAborted();
      const event = toEvent(line);
      if (event?.data === endMarker) return true;
      let value = event && parse(event);
      if (value === undefined) continue;
      if (schema) value = await validate(schema, value, action);
      await hooks?.onStreamChunk?.(value);
      yield value as T;
    }
  }
  return false;
}
