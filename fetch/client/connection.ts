import { NetworkError, ParseError } from "./errors.ts";

/** One attempt's hold on the network. */
export class Connection {
  #controller = new AbortController();
  #reader?: ReadableStreamDefaultReader<Uint8Array>;
  readonly signal: AbortSignal = this.#controller.signal;
  /** The method and URL, for messages. */
  declare readonly action: string;
  /** Set when the headers arrive. */
  declare response: Response;

  constructor(action: string) {
    this.action = action;
  }

  async open(request: Request, fetch: (request: Request) => Response | Promise<Response>) {
    // A slow token function or hook may have outlasted the attempt.
    this.signal.throwIfAborted();
    try {
      this.response = await fetch(request);
    } catch (cause) {
      this.#fail(cause);
    }
    if (this.signal.aborted) this.close();
  }

  /** Gives the body's next chunk, or undefined at its end. */
  async read(): Promise<Uint8Array | undefined> {
    if (!this.#reader && this.response.bodyUsed) {
      throw new ParseError(`Cannot ${this.action}: a hook must clone the response to read it`);
    }
    this.#reader ??= this.response.body?.getReader();
    try {
      return (await this.#reader?.read())?.value;
    } catch (cause) {
      this.#fail(cause);
    }
  }

  /** Releases the body too, since a custom fetch may ignore the signal. */
  close(): void {
    this.#controller.abort();
    (this.#reader ?? this.response?.body)?.cancel().catch(() => {});
  }

  #fail(cause: unknown): never {
    throw new NetworkError(`Cannot ${this.action}: the connection failed`, 0, undefined, { cause });
  }
}
