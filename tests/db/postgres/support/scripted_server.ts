// A server that says what no healthy Postgres would.
import { Buffer } from "node:buffer";
import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";

export function int32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeInt32BE(value);
  return bytes;
}

export function message(type: string, ...parts: (string | Uint8Array)[]): Buffer {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part as string)));
  return Buffer.concat([Buffer.from(type), int32(body.length + 4), body]);
}

type Reply = Uint8Array | string | ((received: Buffer) => Uint8Array);

/** Answers a client's first write with the first reply, its second with the second, and so on. */
export async function scriptedServer(
  ...replies: Reply[]
): Promise<AsyncDisposable & { url: string; received: () => string }> {
  const sockets = new Set<Socket>();
  let received = "";
  const server = createServer((socket) => {
    let turn = 0;
    sockets.add(socket);
    socket.on("error", () => {}).on("data", (bytes: Buffer) => {
      received += bytes.toString("latin1");
      const reply = replies[turn++];
      if (reply) socket.write(typeof reply === "function" ? reply(bytes) : reply);
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `postgres://app:hunter2@127.0.0.1:${(server.address() as AddressInfo).port}/app`,
    received: () => received,
    async [Symbol.asyncDispose]() {
      for (const socket of sockets) socket.destroy();
      await once(server.close(), "close");
    },
  };
}
