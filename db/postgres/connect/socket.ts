import type { Buffer } from "node:buffer";
import { connect as connectTcp, type Socket } from "node:net";
import { connect as connectTls, type TLSSocket } from "node:tls";
import { ConnectionError, messageOf } from "../errors.ts";
import { writeSslRequest } from "../protocol/frontend.ts";
import { Writer } from "../protocol/writer.ts";
import type { Receiver, Wire } from "../transport.ts";
import { Deferred, within } from "../waiting.ts";
import { type Address, labelOf, type Settings, socketPathOf } from "./settings.ts";
import { tlsFailure, tlsOptionsOf } from "./tls.ts";

export type Encryption = "none" | "optional" | "required";

/** A TCP or Unix socket, with TLS over it where that was agreed. */
export class SocketWire implements Wire {
  encrypted = false;
  #raw: Socket;
  #socket: Socket;
  #opened = new Deferred();
  #receiver: Receiver | undefined;
  #drain: Deferred | undefined;

  /** Connects, and negotiates TLS. From then on `receiver` gets what arrives. */
  static async open(
    settings: Settings,
    address: Address,
    encryption: Encryption,
    receiver: Receiver,
    signal: AbortSignal,
  ): Promise<SocketWire> {
    signal.throwIfAborted();
    const wire = new SocketWire(settings, address, encryption, receiver);
    try {
      await within(wire.#opened.promise, { signal });
      return wire;
    } catch (error) {
      wire.close();
      throw error;
    }
  }

  private constructor(
    settings: Settings,
    address: Address,
    encryption: Encryption,
    receiver: Receiver,
  ) {
    const path = socketPathOf(address);
    const raw = this.#raw = this.#socket = path
      ? connectTcp({ path })
      : connectTcp({ host: address.hostaddr ?? address.host, port: address.port });
    const fail = (cause: unknown) => {
      if (this.#receiver) return this.#receiver.onClose(cause);
      cause ??= new Error("the server closed the connection");
      const message = `Cannot connect to ${labelOf(address)}: ${messageOf(cause)}`;
      this.#opened.reject(
        this.encrypted
          ? tlsFailure(address, cause)
          : new ConnectionError("CONNECT_FAILED", message, { cause }),
      );
    };
    const watch = (socket: Socket) => socket.on("error", fail).on("close", () => fail(undefined));
    const ready = () => {
      this.#receiver = receiver;
      this.#socket.on("data", (bytes: Buffer) => this.#receiver?.onData(bytes));
      this.#socket.on("end", () => fail(undefined)).on("drain", () => this.#onDrain());
      this.#opened.resolve();
    };
    const upgrade = () => {
      this.encrypted = true;
      try {
        this.#socket = connectTls({ socket: raw, ...tlsOptionsOf(settings, address) });
        watch(this.#socket).once("secureConnect", ready);
      } catch (error) {
        fail(error);
      }
    };

    watch(raw).once("connect", () => {
      if (!path) raw.setNoDelay(true);
      if (!path && settings.keepAlive) raw.setKeepAlive(true, settings.keepAlive);
      if (encryption === "none") return ready();
      if (settings.directTls) return upgrade();
      // workerd can start TLS only from within this handler.
      raw.once("data", (answer: Buffer) => {
        // Bytes that follow the answer came unencrypted, and must never pass for the server's.
        const letter = answer.length === 1 ? String.fromCharCode(answer[0]) : "";
        if (letter === "S") upgrade();
        else if (letter !== "N") {
          fail(new Error("the answer to a request for TLS is not Postgres's"));
        } else if (encryption === "optional") ready();
        else {
          const problem = `the server does not offer it, and sslmode is ${settings.sslMode}`;
          this.#opened.reject(tlsFailure(address, new Error(problem)));
        }
      });
      raw.write(writeSslRequest(new Writer()).take());
    });
  }

  /** The server's certificate as DER, where the runtime shows it. */
  certificate(): Uint8Array | undefined {
    try {
      return this.encrypted ? (this.#socket as TLSSocket).getPeerCertificate().raw : undefined;
    } catch {
      return undefined;
    }
  }

  write(bytes: Uint8Array): void {
    this.#socket.write(bytes);
  }

  drained(): Promise<void> {
    if (!this.#socket.writableNeedDrain) return Promise.resolve();
    return (this.#drain ??= new Deferred()).promise;
  }

  #onDrain(): void {
    this.#drain?.resolve();
    this.#drain = undefined;
  }

  setPaused(paused: boolean): void {
    if (paused) this.#socket.pause();
    else this.#socket.resume();
  }

  close(): void {
    this.#receiver = undefined;
    this.#onDrain();
    this.#socket.destroy();
    this.#raw.destroy();
  }
}
