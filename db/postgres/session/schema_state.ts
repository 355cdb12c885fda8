import type { Buffer } from "node:buffer";
import { type TypeCodec, TypeRegistry } from "../codecs/registry.ts";
import { startsWith } from "../protocol/backend.ts";

const INVALIDATING_TAGS = ["ALTER", "DROP", "DISCARD", "DEALLOCATE"];

/** What the connections of a pool know together about the database's schema. */
export class SchemaState {
  readonly types: TypeRegistry;
  /** Statements that were described under an earlier version are described again. */
  version = 0;

  constructor(codecs?: Record<string, TypeCodec>) {
    this.types = new TypeRegistry(codecs);
  }
}

/** Whether the command tag at `start` is of a command that can outdate described statements. */
export function invalidatesStatements(buffer: Buffer, start: number): boolean {
  return INVALIDATING_TAGS.some((tag) => startsWith(buffer, start, tag));
}
