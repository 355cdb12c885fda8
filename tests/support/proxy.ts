// A TCP proxy in front of a test's own server, to break the network in chosen ways.
import type { Buffer } from "node:buffer";
import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";

/** One client's connection through the proxy. */
export interface Link {
  /** While true, bytes in both directions vanish, and neither side hears of the other closing. */
  silent: boolean;
  /** Whether the client has closed its side. */
  closed: boolean;
  /** Writes to the client as if the server had. */
  inject(bytes: Uint8Array): void;
  /** Closes both sides. */
  cut(): void;
}

/** Sees each chunk. Returning false drops it. */
export type Tap = (bytes: Buffer, link: Link) => boolean | void;

export interface TcpProxy extends AsyncDisposable {
  /** The target's URL, with the proxy's port. */
  url: string;
  port: number;
  /** The links that clients have not closed, oldest first. */
  links: Link[];
  /** What happens to new connections. */
  mode: "forward" | "refuse" | "silent";
  fromClient?: Tap;
  fromServer?: Tap;
  /** Closes every link. */
  cut(): void;
  /** Silences every link that is open now. */
  silence(): void;
  close(): Promise<void>;
}

/** Forwards a free loopback port to the port of `targetUrl`, which must be on loopback too. */
export async function startProxy(targetUrl: string): Promise<TcpProxy> {
  const url = new URL(targetUrl);
  const target = { host: url.hostname, port: Number(url.port) };
  const sockets = new Set<Socket>();
  const track = (socket: Socket) => {
    sockets.add(socket.setNoDelay(true).on("error", () => {}));
    return socket.on("close", () => sockets.delete(socket));
  };

  const listener = createServer((client) => {
    if (proxy.mode === "refuse") return void client.destroy();
    const server = track(connect(target));
    const link: Link = {
      silent: proxy.mode === "silent",
      closed: false,
      inject: (bytes) => void client.write(bytes),
      cut() {
        client.destroy();
        server.end();
      },
    };
    proxy.links.push(link);
    const forward = (from: Socket, to: Socket, tap: "fromClient" | "fromServer") => {
      from.on("data", (bytes: Buffer) => {
        if (link.silent || proxy[tap]?.(bytes, link) === false || !to.writable) return;
        if (!to.write(bytes)) from.pause();
      });
      to.on("drain", () => from.resume()).on("close", () => from.resume());
      from.on("close", () => link.silent || to.end());
    };
    forward(track(client), server, "fromClient");
    forward(server, client, "fromServer");
    client.on("close", () => {
      link.closed = true;
      proxy.links = proxy.links.filter((other) => other !== link);
    });
  });
  await once(listener.listen(0, "127.0.0.1"), "listening");
  const { port } = listener.address() as AddressInfo;
  url.port = String(port);

  async function close(): Promise<void> {
    for (const socket of sockets) socket.destroy();
    if (listener.listening) await once(listener.close(), "close");
  }
  const proxy: TcpProxy = {
    url: url.href,
    port,
    links: [],
    mode: "forward",
    cut: () => proxy.links.forEach((link) => link.cut()),
    silence: () => proxy.links.forEach((link) => link.silent = true),
    close,
    [Symbol.asyncDispose]: close,
  };
  return proxy;
}
