// Loopback servers for tests, on Deno and on Bun.
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";

export interface TestServer extends AsyncDisposable {
  /** The origin, without a final slash. */
  url: string;
  port: number;
  /** Stops listening and cuts open connections. */
  close(): Promise<void>;
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

/** Serves `handler` with the runtime's own HTTP server. */
export function serve(
  handler: (request: Request) => Response | Promise<Response>,
  port = 0,
): TestServer {
  const hostname = "127.0.0.1";
  let close: () => Promise<void>;
  // deno-lint-ignore no-explicit-any
  const bun = (globalThis as any).Bun;
  if (bun) {
    const server = bun.serve({ hostname, port, idleTimeout: 0, fetch: handler });
    port = server.port;
    close = () => server.stop(true);
  } else {
    const controller = new AbortController();
    const server = Deno.serve(
      { hostname, port, signal: controller.signal, onListen() {} },
      handler,
    );
    port = server.addr.port;
    close = () => (controller.abort(), server.finished);
  }
  return { url: `http://${hostname}:${port}`, port, close, [Symbol.asyncDispose]: close };
}
