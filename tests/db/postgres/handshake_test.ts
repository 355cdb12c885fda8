import type { Buffer } from "node:buffer";
import { describe, it } from "node:test";
import { assert, assertRejects } from "@std/assert";
import { ConnectionError, createPool } from "@weft/db/postgres";
import { int32, message, scriptedServer } from "./support/scripted_server.ts";

const SASL = message("R", int32(10), "SCRAM-SHA-256\0\0");
const OK = message("R", int32(0));
const challenge = (iterations: number) => (first: Buffer) =>
  message(
    "R",
    int32(11),
    `r=${first.toString().split("r=").at(-1)}more,s=c2FsdA==,i=${iterations}`,
  );

/** What the server does, the URL's query, its replies, and a part of the error. */
const CASES: [string, string, Parameters<typeof scriptedServer>, string][] = [
  ["has no TLS", "sslmode=require", ["N"], "does not offer"],
  ["adds plaintext to its yes to TLS", "sslmode=prefer", ["SZ"], "not Postgres's"],
  ["breaks the handshake", "sslmode=prefer", ["S", "this is not TLS at all"], "with TLS"],
  ["speaks HTTP", "sslmode=disable", ["HTTP/1.1 400 Bad Request\r\n\r\n"], "Cannot read"],
  ["skips authentication", "sslmode=disable", [message("Z", "I")], "skipped"],
  ["wants GSSAPI", "sslmode=disable", [message("R", int32(7))], "SCRAM-SHA-256, MD5"],
  ["ends SCRAM early", "sslmode=disable", [SASL, OK], "did not finish"],
  ["turns from SCRAM to cleartext", "sslmode=disable", [SASL, message("R", int32(3))], "changed"],
  [
    "ignores the nonce",
    "sslmode=disable",
    [SASL, message("R", int32(11), "r=x,s=eA==,i=1")],
    "malformed",
  ],
  ["asks for endless hashing", "sslmode=disable", [SASL, challenge(2e9)], "iterations"],
  ["does not know the password", "sslmode=disable", [
    SASL,
    challenge(1),
    message("R", int32(12), "v=eA=="),
  ], "prove"],
];

describe("the handshake", () => {
  for (const [behaviour, query, replies, part] of CASES) {
    it(`refuses a server that ${behaviour}`, async () => {
      await using server = await scriptedServer(...replies);
      await using pool = createPool(`${server.url}?${query}`);
      await assertRejects(() => pool.query("select 1"), ConnectionError, part);
      assert(!server.received().includes("hunter2"));
      assert(query === "sslmode=disable" || !server.received().includes("user\0app"));
    });
  }
});
