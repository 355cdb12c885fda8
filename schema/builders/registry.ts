import type { Typed } from "../core/inference.ts";
import { quote } from "../core/issue.ts";
import { requireSchema, Schema } from "../core/schema.ts";
import { lazyKind } from "./lazy.ts";

/** A registered schema whose type the registry was not told. */
// deno-lint-ignore no-explicit-any
export type Registered = Schema<any, any> & { readonly shape: any };

/** Stands for a registered schema, and becomes a `$ref` in JSON Schema. */
export class RefSchema<out S extends Typed> extends Schema<S["_output"], S["_input"]> {
  /** The schema that it stands for. Throws if the name is not registered yet. */
  unwrap(): S {
    return this._kind.over![0] as never;
  }

  /** The fields of the object that it stands for. Throws if that is not an object schema. */
  get shape(): S extends { readonly shape: infer Shape } ? Shape : never {
    const { shape } = this.unwrap() as { shape?: never };
    if (shape) return shape;
    throw new TypeError("Cannot read shape: the registered schema must be an object schema");
  }
}

/**
 * Schemas by name. `Schemas` types what `get` and `ref` return: state it, or let a chain of
 * `register` calls infer it.
 */
export class SchemaRegistry<Schemas = Record<never, never>> {
  #schemas = new Map<string, Schema>();

  /** Adds a schema, and returns the registry. Throws if the name is taken. */
  register<Name extends string, S extends (Name extends keyof Schemas ? Schemas[Name] : Typed)>(
    name: Name,
    schema: S,
  ): SchemaRegistry<Schemas & Record<Name, S>> {
    if (!name || this.has(name)) {
      throw new RangeError(
        `Cannot register schema: the name must be new and not empty, received ${quote(name)}`,
      );
    }
    this.#schemas.set(name, requireSchema(schema, quote(name)));
    return this as never;
  }

  /** Whether the name is registered. */
  has(name: string): boolean {
    return this.#schemas.has(name);
  }

  /** The schema that was registered. Throws if there is none. */
  get<Name extends string>(name: Name): Name extends keyof Schemas ? Schemas[Name] : Registered {
    const schema = this.#schemas.get(name);
    if (schema) return schema as never;
    throw new RangeError(
      `Cannot find schema: the name must be registered, received ${quote(name)}`,
    );
  }

  /** A reference to a schema, which may be registered later, or may be the one being defined. */
  ref<Name extends string>(
    name: Name,
  ): RefSchema<Name extends keyof Schemas ? Schemas[Name] & Typed : Registered> {
    return new RefSchema(lazyKind(() => this.get(name), name));
  }

  /** Each name and its schema, in the order they were registered. */
  entries(): IterableIterator<[string, Schema]> {
    return this.#schemas.entries();
  }
}
