// Servers for the client's tests to talk to.
import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { serve, type TestServer } from "../../support/network.ts";

export interface Received {
  method: string;
  /** The path and query. */
  path: string;
  headers: Headers;
  text: string;
}

/** A server that records its requests. `answer` gets each one and its number, from 1. */
export function record(
  answer: (received: Received, count: number) => Response | Promise<Response> = () =>
    Response.json({}),
): TestServer & { requests: Received[] } {
  const requests: Received[] = [];
  const server = serve(async (request) => {
    const { pathname, search } = new URL(request.url);
    const { method } = request;
    const headers = new Headers(request.headers);
    const received = { method, path: pathname + search, headers, text: await request.text() };
    return answer(received, requests.push(received));
  });
  return Object.assign(server, { requests });
}

export const status = (status: number, headers?: HeadersInit): Response =>
  new Response(null, { status, headers });

export interface Feed {
  response: Response;
  send(text: string): void;
  end(): void;
  /** Whether the reader has gone. */
  cancelled: boolean;
}

/** A response whose body the test writes bit by bit. */
export function feed(first = ":\n\n", type = "text/event-stream"): Feed {
  let controller!: ReadableStreamDefaultController<Uint8Array>;
  const body = new ReadableStream<Uint8Array>({
    start: (it) => void (controller = it),
    cancel: () => void (feed.cancelled = true),
  });
  const feed = {
    response: new Response(body, { headers: { "content-type": type } }),
    send: (text: string) => controller.enqueue(new TextEncoder().encode(text)),
    end: () => controller.close(),
    cancelled: false,
  };
  feed.send(first);
  return feed;
}

/** A TCP server for what a healthy peer never does. `script` runs when a request arrives. */
export async function scripted(
  script: (socket: Socket, count: number) => void,
): Promise<AsyncDisposable & { url: string; count(): number }> {
  const sockets: Socket[] = [];
  let count = 0;
  const server = createServer((socket) => {
    sockets.push(socket.on("error", () => {}).once("data", () => script(socket, ++count)));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    count: () => count,
    async [Symbol.asyncDispose]() {
      for (const socket of sockets) socket.destroy();
      await once(server.close(), "close");
    },
  };
}

export async function collect<T>(stream: AsyncIterable<T>, into: T[] = []): Promise<T[]> {
  for await (const value of stream) into.push(value);
  return into;
}
