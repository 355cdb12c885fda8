// The client's side of SCRAM-SHA-256 (RFC 5802, 7677), with tls-server-end-point (RFC 5929).
import { Buffer } from "node:buffer";
import { createHash, createHmac, pbkdf2, randomBytes, timingSafeEqual } from "node:crypto";
import { promisify } from "node:util";

/** Deriving the key cannot be interrupted, so a server must not be able to ask for hours of it. */
const MAX_ITERATIONS = 10_000_000;

const SPACES = /[\u00a0\u1680\u2000-\u200b\u202f\u205f\u3000]/g;
const INVISIBLE = /\u034f|[\u180b-\u180d]|[\ufe00-\ufe0f]|\u200d|[\u00ad\u1806\u200c\u2060\ufeff]/g;
/** Stringprep knows Unicode 3.2, which has nothing in the planes of emoji but a few alphabets. */
const PROHIBITED =
  /[\p{Cc}\p{Cf}\p{Co}\p{Cs}\p{Cn}\u2028\u2029\u2ff0-\u2ffb\ufffc\ufffd\u{1e000}-\u{1ffff}]/u;
const RIGHT_TO_LEFT = /(?=\p{L})[\u05be-\u07b1\ufb1d-\ufdfc\ufe70-\ufefc]/u;

/** SASLprep (RFC 4013). Like Postgres, it leaves alone a password that the profile forbids. */
export function saslPrep(password: string): string {
  const mapped = password.replace(SPACES, " ").replace(INVISIBLE, "");
  if (mapped === "" || PROHIBITED.test(mapped)) return password;
  if (RIGHT_TO_LEFT.test(mapped)) {
    const chars = [...mapped];
    const mixed = chars.some((char) => /\p{L}/u.test(char) && !RIGHT_TO_LEFT.test(char));
    if (mixed || ![chars[0], chars.at(-1)!].every((char) => RIGHT_TO_LEFT.test(char))) {
      return password;
    }
  }
  return mapped.normalize("NFKC");
}

/** Hashes by the DER bytes of an OID in a signature algorithm. MD5 and SHA-1 count as SHA-256. */
const HASHES: [string, RegExp][] = [
  ["sha224", /2a864886f70d01010e|2a8648ce3d040301|608648016503040204/],
  ["sha384", /2a864886f70d01010c|2a8648ce3d040303|608648016503040202/],
  ["sha512", /2a864886f70d01010d|2a8648ce3d040304|608648016503040203/],
  ["sha256", /2a864886f70d01010[45ab]|2a8648ce3d04(?:01|0302)/],
];

/** The certificate's hash, or undefined if its signature names no hash, as with Ed25519. */
export function channelBindingOf(certificate: Uint8Array): Uint8Array | undefined {
  const der = Buffer.from(certificate);
  const elementAt = (at: number) => {
    const extra = der[at + 1] < 0x80 ? 0 : der[at + 1] & 0x7f;
    const start = at + 2 + extra;
    return { start, end: start + (extra ? der.readUIntBE(at + 2, extra) : der[at + 1]) };
  };
  // A certificate is a sequence of what is signed, the algorithm and the signature.
  const { start, end } = elementAt(elementAt(elementAt(0).start).end);
  const algorithm = der.toString("hex", start, end);
  const hash = HASHES.find(([, oids]) => oids.test(algorithm))?.[0];
  return hash ? createHash(hash).update(der).digest() : undefined;
}

function hmac(key: Uint8Array, text: string): Buffer {
  return createHmac("sha256", key).update(text).digest();
}

export class Scram {
  readonly mechanism: string;
  #header: string;
  #binding: Uint8Array;
  #nonce = randomBytes(18).toString("base64");
  #serverSignature: Buffer | undefined;

  /** `binding` is what we could bind to, and `offered` whether the server can. */
  constructor(binding: Uint8Array | undefined, offered: boolean) {
    const bound = binding !== undefined && offered;
    this.mechanism = bound ? "SCRAM-SHA-256-PLUS" : "SCRAM-SHA-256";
    // "y" lets a server that did offer binding see that somebody removed the offer.
    this.#header = bound ? "p=tls-server-end-point,," : binding ? "y,," : "n,,";
    this.#binding = bound ? binding : new Uint8Array();
  }

  /** The user's name is empty, since the server takes it from the StartupMessage. */
  first(): string {
    return `${this.#header}n=,r=${this.#nonce}`;
  }

  async final(challenge: string, password: string): Promise<string> {
    const [, nonce, salt, count] = /^r=([^,]+),s=([^,]+),i=([1-9]\d*)(?:,|$)/.exec(challenge) ?? [];
    if (!nonce?.startsWith(this.#nonce) || nonce === this.#nonce) {
      throw new Error("the server's SCRAM challenge is malformed");
    }
    if (Number(count) > MAX_ITERATIONS) {
      throw new Error(`SCRAM must take at most ${MAX_ITERATIONS} iterations, received ${count}`);
    }
    const saltBytes = Buffer.from(salt, "base64");
    const salted = await promisify(pbkdf2)(
      saslPrep(password),
      saltBytes,
      Number(count),
      32,
      "sha256",
    );
    const channel = Buffer.concat([Buffer.from(this.#header), this.#binding]).toString("base64");
    const withoutProof = `c=${channel},r=${nonce}`;
    const transcript = `n=,r=${this.#nonce},${challenge},${withoutProof}`;
    const clientKey = hmac(salted, "Client Key");
    const signature = hmac(createHash("sha256").update(clientKey).digest(), transcript);
    const proof = Buffer.from(clientKey.map((byte, index) => byte ^ signature[index]));
    this.#serverSignature = hmac(hmac(salted, "Server Key"), transcript);
    return `${withoutProof},p=${proof.toString("base64")}`;
  }

  /** Whether the server's last message proves that it knows the password too. */
  verifies(outcome: string): boolean {
    const received = Buffer.from(/^v=([^,]+)/.exec(outcome)?.[1] ?? "", "base64");
    const expected = this.#serverSignature;
    return expected?.length === received.length && timingSafeEqual(received, expected);
  }
}
