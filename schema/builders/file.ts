import { type Measure, rule, sizeCheck } from "../core/checks.ts";
import type { Message } from "../core/issue.ts";
import { typeKind } from "../core/kind.ts";
import { Schema } from "../core/schema.ts";
import { native } from "../json/json_schema.ts";

const BYTES: Measure<File> = {
  origin: "file",
  unit: "byte",
  compare: ({ size }, limit) => size - limit,
};

/** A File, as a form or `FormData` holds it. */
export class FileSchema extends Schema<File, File> {
  /** At least this many bytes. */
  minSize(bytes: number, message?: Message): this {
    return this._check(sizeCheck(BYTES, "at least", bytes, message));
  }

  /** At most this many bytes. */
  maxSize(bytes: number, message?: Message): this {
    return this._check(sizeCheck(BYTES, "at most", bytes, message));
  }

  /**
   * Declares one of these media types; `image/*` allows any image. The sender chooses the type, so
   * it proves nothing about the content.
   */
  mimeType(types: string | readonly string[], message?: Message): this {
    const values = Object.freeze([types].flat().map((type) => type.toLowerCase()));
    const passes = (file: File) => {
      const type = file.type.split(";")[0]!.trim();
      return values.includes(type) || values.includes(type.replace(/\/.*/, "/*"));
    };
    const text = `Expected a file of type ${values.join(", ")}`;
    return this._check(rule(
      passes,
      () => ({ code: "invalid_value", values, message: text }),
      message,
      values.length === 1 ? { contentMediaType: values[0] } : undefined,
    ));
  }

  /** Another name for `minSize`. */
  min(bytes: number, message?: Message): this {
    return this.minSize(bytes, message);
  }

  /** Another name for `maxSize`. */
  max(bytes: number, message?: Message): this {
    return this.maxSize(bytes, message);
  }

  /** Another name for `mimeType`. */
  mime(types: string | readonly string[], message?: Message): this {
    return this.mimeType(types, message);
  }
}

/** A File. */
export function file(message?: Message): FileSchema {
  return new FileSchema(typeKind(
    "file",
    (value) => value instanceof File,
    (converter) => native(converter, "file", { type: "string", format: "binary" }),
    message,
  ));
}
