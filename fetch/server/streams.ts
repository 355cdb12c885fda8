import { ProblemError } from "./problem.ts";

/** A response body that is written piece by piece. */
export interface FrameSource {
  format: "sse" | "ndjson";
  /** Gives the text to send. It is asked for more only when the client has taken the last. */
  frames(signal: AbortSignal): AsyncIterable<string>;
  /** The last frame of a stream that is cut short, which must not look complete. */
  farewell?(problem: ProblemError): string;
  /** Ends the stream after this long, whether or not the client is reading. */
  lifetimeMs?: number;
}

export interface StreamLimits {
  maxStreams: number;
  heartbeatMs: number;
  stallTimeoutMs: number;
}

export const STREAM_TYPES = { sse: "text/event-stream", ndjson: "application/x-ndjson" };

/** What each format's readers ignore. */
const HEARTBEATS = { sse: ":\n\n", ndjson: "\n" };

function unavailable(detail: string, seconds: number): ProblemError {
  return new ProblemError(503, detail, { headers: { "retry-after": String(seconds) } });
}

/** Counts a handler's open streams, keeps them alive, and ends them at shutdown. */
export class Streams {
  #limits: StreamLimits;
  #open = new Set<(problem?: ProblemError) => void>();
  #closed = false;

  constructor(limits: StreamLimits) {
    this.#limits = limits;
  }

  get size(): number {
    return this.#open.size;
  }

  /** Throws a 503 if no other stream may be opened. */
  open(source: FrameSource, onError: (error: unknown) => void): ReadableStream<Uint8Array> {
    const { maxStreams, heartbeatMs, stallTimeoutMs } = this.#limits;
    if (this.#closed) throw unavailable("Cannot open a stream: the server is stopping", 1);
    if (this.#open.size >= maxStreams) {
      throw unavailable(`Cannot open a stream: the limit of ${maxStreams} is reached`, 5);
    }
    const encoder = new TextEncoder();
    const abort = new AbortController();
    const frames = source.frames(abort.signal)[Symbol.asyncIterator]();
    let controller: ReadableStreamDefaultController<Uint8Array>;
    let lastSentAt = performance.now();

    const send = (text: string) => {
      lastSentAt = performance.now();
      controller.enqueue(encoder.encode(text));
    };
    const release = () => {
      if (!this.#open.delete(end)) return false;
      clearInterval(heartbeat);
      clearTimeout(lifetime);
      abort.abort();
      frames.return?.().catch(onError);
      return true;
    };
    const end = (problem?: ProblemError) => {
      if (!release()) return;
      if (problem && source.farewell) send(source.farewell(problem));
      controller.close();
    };
    const beat = () => {
      // A client that is not reading gets no more, so its backlog does not grow.
      if (controller.desiredSize! > 0) send(HEARTBEATS[source.format]);
      else if (performance.now() - lastSentAt > stallTimeoutMs) {
        end(
          new ProblemError(408, `Cannot go on: the stream was not read for ${stallTimeoutMs} ms`),
        );
      }
    };
    const heartbeat = setInterval(beat, heartbeatMs);
    const lifetime = source.lifetimeMs ? setTimeout(() => end(), source.lifetimeMs) : undefined;
    this.#open.add(end);

    return new ReadableStream({
      start: (given) => void (controller = given),
      async pull() {
        try {
          const { done, value } = await frames.next();
          if (done) end();
          else if (!abort.signal.aborted) send(value);
        } catch (error) {
          onError(error);
          if (release()) controller.error(error);
        }
      },
      cancel: () => void release(),
    });
  }

  close(): void {
    this.#closed = true;
    for (const end of this.#open) end(unavailable("Cannot go on: the server is stopping", 1));
  }
}
