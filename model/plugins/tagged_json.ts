// Redux DevTools hands state back as JSON text. Tags let all that JSON lacks survive the trip.
import { isContainer, isObject, isPlainObject, isStrict } from "../state/containers.ts";

type Tagged = { $type: string; value: never };

/** Converts to JSON values and back. What no text can rebuild is kept here, and named by number. */
export class TaggedJson {
  readonly #references: unknown[] = [];

  encode(value: unknown, ancestors: unknown[] = []): unknown {
    const tag = ($type: string, value?: unknown) => ({ $type, value });
    if (
      value === null || typeof value === "string" || typeof value === "boolean" ||
      Number.isFinite(value)
    ) return value;
    if (value === undefined) return { $type: "undefined" };
    if (typeof value === "bigint" || typeof value === "number") {
      return tag(typeof value, String(value));
    }
    if (!isContainer(value) || isStrict(value) || ancestors.includes(value)) {
      if (!this.#references.includes(value)) this.#references.push(value);
      return tag("reference", this.#references.indexOf(value));
    }
    const inner = (child: unknown) => this.encode(child, [...ancestors, value]);
    if (Array.isArray(value)) return value.map(inner);
    if (value instanceof Date) return tag("Date", value.toJSON() ?? "invalid");
    if (value instanceof Map || value instanceof Set) {
      return tag(value.constructor.name, [...value].map(inner));
    }
    if ("$type" in value) return tag("Object", Object.entries(value).map(inner));
    return Object.fromEntries(Object.entries(value).map(([key, child]) => [key, inner(child)]));
  }

  decode(json: unknown): unknown {
    if (Array.isArray(json)) return json.map((child) => this.decode(child));
    if (!isPlainObject(json)) return json;
    if (!("$type" in json)) {
      return Object.fromEntries(
        Object.entries(json).map(([key, child]) => [key, this.decode(child)]),
      );
    }
    const { $type, value: encoded } = json as Tagged;
    const value = (isObject(encoded) ? this.decode(encoded) : encoded) as never;
    switch ($type) {
      case "bigint":
        return BigInt(value);
      case "number":
        return Number(value);
      case "reference":
        return this.#references[value];
      case "Date":
        return new Date(value);
      case "Map":
        return new Map(value);
      case "Set":
        return new Set(value);
      case "Object":
        return Object.fromEntries(value);
    }
  }
}
