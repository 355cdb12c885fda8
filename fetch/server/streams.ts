import { ProblemError } from "./problem.ts";

/** A response body that is written piece by piece. */
export interface FrameSource {
  format: "sse" | "ndjson";
  /** Gives the text to send. It is asked for more only when the client has taken the last. */
  frames(signal: AbortSignal): AsyncIterable<string>;
  /** Ends the stream after this long, whether or not the client is reading. */
  lifetimeMs?: number;
}

export const STREAM_TYPES = { sse: "text/event-stream", ndjson: "application/x-ndjson" };

/** What each format's readers ignore. */
const HEARTBEATS = { sse: ":\n\n", ndjson: "\n" };

/** Counts a handler's open streams, keeps them alive, and ends them at shutdown. */
export class Streams {
  #max: number;
  #heartbeatMs: number;
  #open = new Set<() => void>();
  #closed = false;

  constructor(max: number, heartbeatMs: number) {
    this.#max = max;
    this.#heartbeatMs = heartbeatMs;
  }

  get size(): number {
    return this.#open.size;
  }

  /** Throws a 503 unless another stream may be opened. */
  checkRoom(): void {
    if (!this.#closed && this.#open.size < this.#max) return;
    const reason = this.#closed ? "the server is stopping" : `the limit of ${this.#max} is reached`;
    throw new ProblemError(503, `Cannot open a stream: ${reason}`, {
      headers: { "retry-after": this.#closed ? "1" : "5" },
    });
  }

  open(source: FrameSource, onError: (error: unknown) => void): ReadableStream<Uint8Array> {
    this.checkRoom();
    const encoder = new TextEncoder();
    const abort = new AbortController();
    const frames = source.frames(abort.signal)[Symbol.asyncIterator]();
    let controller: ReadableStreamDefaultController<Uint8Array>;

    const beat = () => {
      // A client that is not reading gets no more, so its backlog never exceeds one frame.
      if (controller.desiredSize! > 0) {
        controller.enqueue(encoder.encode(HEARTBEATS[source.format]));
      }
    };
    const release = () => {
      if (!this.#open.delete(end)) return false;
      clearInterval(heartbeat);
      clearTimeout(lifetime);
      abort.abort();
      frames.return?.().catch(onError);
      return true;
    };
    const end = () => {
      if (release()) controller.close();
    };
    const heartbeat = setInterval(beat, this.#heartbeatMs);
    const lifetime = source.lifetimeMs ? setTimeout(end, source.lifetimeMs) : undefined;
    this.#open.add(end);

    return new ReadableStream({
      start: (given) => void (controller = given),
      async pull() {
        try {
          const { done, value } = await frames.next();
          if (done) end();
          else if (!abort.signal.aborted) controller.enqueue(encoder.encode(value));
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
    for (const end of this.#open) end();
  }
}
