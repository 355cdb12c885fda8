/** Anything that carries the two types of a schema. Cheaper to check against than `Schema`. */
export interface Typed {
  /** What parsing returns. */
  readonly _output: unknown;
  /** What parsing accepts. */
  readonly _input: unknown;
}

/** The type that a schema returns. */
export type Output<S extends Typed> = S["_output"];

/** The type that a schema returns: another name for {@linkcode Output}. */
export type Infer<S extends Typed> = S["_output"];

/** The type that a schema accepts, before defaults and transforms. */
export type Input<S extends Typed> = S["_input"];

/** Keeps apart types that have the same structure. It exists in types only. */
export interface Brand<Name extends PropertyKey> {
  /** The brands that the value has. Never there at run time. */
  readonly "~brand": { [K in Name]: true };
}

/** `T` with a brand. `null` and `undefined` stay as they are. */
export type Branded<T, Name extends PropertyKey> = T extends null | undefined ? T : T & Brand<Name>;

/** `T` with no way to write to it, at any depth. */
export type DeepReadonly<T> = T extends
  string | number | bigint | boolean | symbol | Date | Blob | ((...args: never[]) => unknown) ? T
  : T extends ReadonlyMap<infer K, infer V> ? ReadonlyMap<K, DeepReadonly<V>>
  : T extends ReadonlySet<infer V> ? ReadonlySet<DeepReadonly<V>>
  : T extends object ? { readonly [K in keyof T]: DeepReadonly<T[K]> }
  : T;
