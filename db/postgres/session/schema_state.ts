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

/** What a command's tag says about the statements that were described before it. */
export interface SchemaChange {
  /** Those of every connection may be out of date. */
  altered?: boolean;
  /** Those of this connection may be: a temporary table can have a new shape under an old name. */
  created?: boolean;
}

export function noteCommand(change: SchemaChange, buffer: Buffer, tagStart: number): void {
  change.altered ||= INVALIDATING_TAGS.some((tag) => startsWith(buffer, tagStart, tag));
  change.created ||= startsWith(buffer, tagStart, "CREATE");
}
