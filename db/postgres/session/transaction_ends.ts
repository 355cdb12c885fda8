import type { Buffer } from "node:buffer";
import { startsWith } from "../protocol/backend.ts";

/** AND CHAIN, or what may be that with a comment between the words. */
const CHAINS = /\band\s*(?:chain\b|--|\/\*)/i;

/**
 * Counts the ends of transactions on one connection. The status alone misses some: after AND CHAIN,
 * or a script that begins again, the server is in a transaction as before, but in another one.
 */
export class TransactionEnds {
  /** It stays the same for as long as one transaction lasts. */
  count = 0;
  /** The current exchange has rolled back, perhaps only to a savepoint: the tag is the same. */
  #rolledBack = false;

  /** Takes a command's tag, and the SQL that gave it where that is known. */
  onCommand(buffer: Buffer, tagStart: number, text: string | undefined): void {
    if (startsWith(buffer, tagStart, "ROLLBACK")) {
      this.#rolledBack = true;
      if (text === undefined || (/\bchain\b/i.test(text) && CHAINS.test(text))) this.count++;
    } else if (
      startsWith(buffer, tagStart, "COMMIT") ||
      startsWith(buffer, tagStart, "PREPARE TRANSACTION") ||
      (this.#rolledBack &&
        (startsWith(buffer, tagStart, "BEGIN") || startsWith(buffer, tagStart, "START")))
    ) this.count++;
  }

  onReady(idle: boolean): void {
    this.#rolledBack = false;
    if (idle) this.count++;
  }
}
