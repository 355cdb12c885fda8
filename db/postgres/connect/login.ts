import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { isStorable } from "../../sql/quote.ts";
import { ConnectionError, messageOf } from "../errors.ts";
import { AUTHENTICATION, BACKEND_KEY_DATA, Body } from "../protocol/backend.ts";
import type { Writer } from "../protocol/writer.ts";
import type { Connection } from "../session/connection.ts";
import { Exchange } from "../session/exchange.ts";
import { channelBindingOf, Scram } from "./scram.ts";
import type { Settings } from "./settings.ts";

const OK = 0;
const CLEARTEXT = 3;
const MD5 = 5;
const SASL = 10;
const SASL_CONTINUE = 11;
const SASL_FINAL = 12;

export interface Credentials extends Pick<Settings, "user" | "authMethods" | "channelBinding"> {
  password(): Promise<string | undefined>;
  certificate?: Uint8Array;
}

function md5(...parts: (string | Uint8Array)[]): string {
  return parts.reduce((hash, part) => hash.update(part), createHash("md5")).digest("hex");
}

function loginFailure(cause: unknown): ConnectionError {
  return new ConnectionError("AUTH_FAILED", `Cannot log in: ${messageOf(cause)}`, { cause });
}

/** Answers the server's requests after the StartupMessage, and gives the key for cancelling. */
export class Login extends Exchange<Buffer | undefined> {
  override executes = false;
  #connection: Connection;
  #credentials: Credentials;
  #method: string | undefined;
  #scram: Scram | undefined;
  #serverProven = false;
  #accepted = false;
  #key: Buffer | undefined;

  constructor(connection: Connection, credentials: Credentials) {
    super({ timeout: 0 });
    this.#connection = connection;
    this.#credentials = credentials;
  }

  onMessage(type: number, buffer: Buffer, start: number, end: number): void {
    const body = new Body(buffer, start, end);
    if (type === BACKEND_KEY_DATA && end - start >= 8) this.#key = Buffer.from(body.rest());
    else if (type !== AUTHENTICATION || this.#accepted) this.unexpected(type);
    else {
      try {
        this.#onRequest(body.int32(), body);
      } catch (error) {
        throw loginFailure(error);
      }
    }
  }

  result(): Buffer | undefined {
    if (!this.#accepted) throw loginFailure(new Error("the server skipped authentication"));
    return this.#key;
  }

  #onRequest(kind: number, body: Body): void {
    const scram = this.#scram;
    if (kind === OK) {
      if (!this.#method) this.#choose("none");
      if (scram && !this.#serverProven) throw new Error("the server did not finish SCRAM");
      this.#accepted = true;
    } else if (kind === CLEARTEXT) {
      this.#choose("password");
      this.#answer((password) => `${password}\0`);
    } else if (kind === MD5) {
      this.#choose("md5");
      const salt = Buffer.from(body.rest());
      this.#answer((password) => `md5${md5(md5(password, this.#credentials.user), salt)}\0`);
    } else if (kind === SASL) {
      this.#startScram(body.rest().toString().split("\0"));
    } else if (kind === SASL_CONTINUE && scram) {
      const challenge = body.rest().toString();
      this.#answer((password) => scram.final(challenge, password));
    } else if (kind === SASL_FINAL && scram) {
      this.#serverProven = scram.verifies(body.rest().toString());
      if (!this.#serverProven) {
        throw new Error("the server did not prove that it knows the password");
      }
    } else {
      throw new Error(
        `the method must be SCRAM-SHA-256, MD5 or a password, received request ${kind}`,
      );
    }
  }

  #choose(method: string): void {
    const { authMethods, channelBinding } = this.#credentials;
    if (this.#method) throw new Error("the server changed its authentication method");
    if (!authMethods.includes(method)) {
      throw new Error(`require_auth does not allow the server's method, "${method}"`);
    }
    if (channelBinding === "require" && !this.#scram?.mechanism.endsWith("-PLUS")) {
      throw new Error(
        "channel_binding=require needs TLS, a server that offers SCRAM-SHA-256-PLUS, " +
          "and a runtime that shows the certificate",
      );
    }
    this.#method = method;
  }

  #startScram(mechanisms: string[]): void {
    const { certificate, channelBinding } = this.#credentials;
    const binding = certificate && channelBinding !== "disable"
      ? channelBindingOf(certificate)
      : undefined;
    const scram = this.#scram = new Scram(binding, mechanisms.includes("SCRAM-SHA-256-PLUS"));
    if (!mechanisms.includes(scram.mechanism)) {
      throw new Error(
        `the server must offer SCRAM-SHA-256, received ${mechanisms.join(" ").trim()}`,
      );
    }
    this.#choose("scram-sha-256");
    const first = scram.first();
    this.#send((writer) => writer.cstring(scram.mechanism).int32(first.length).text(first));
  }

  async #answer(compute: (password: string) => string | Promise<string>): Promise<void> {
    try {
      const password = await this.#credentials.password();
      if (!password) throw new Error("the server wants a password, and none was given");
      if (typeof password !== "string" || !isStorable(password)) {
        throw new Error("the password must be a string without U+0000");
      }
      const answer = await compute(password);
      this.#send((writer) => writer.text(answer));
    } catch (error) {
      this.#connection.destroy(loginFailure(error));
    }
  }

  #send(writeBody: (writer: Writer) => Writer): void {
    writeBody(this.#connection.writer.begin("p")).end();
    this.#connection.flush();
  }
}
