import { writeDocument } from "../json/convert.ts";
import type { Side } from "../json/json_schema.ts";
import { arrayKind, ITEMS } from "./array.ts";
import { type Check, sizeCheck, withChecks } from "./checks.ts";
import type { Parser } from "./context.ts";
import type { Branded, DeepReadonly, Typed } from "./inference.ts";
import { type Message, typeName } from "./issue.ts";
import type { Kind } from "./kind.ts";
import {
  callbackParser,
  refinement,
  type RefinementContext,
  type RefineOptions,
} from "./refine.ts";
import { createRunner, type Runner, type SafeParseResult } from "./run.ts";
import type { StandardConverter, StandardProps } from "./standard.ts";
import { unionKind } from "./union.ts";
import {
  type CatchContext,
  catchKind,
  defaultKind,
  nullableKind,
  optionalKind,
  pipeKind,
} from "./wrappers.ts";

/** Notes on a schema. They are copied into its JSON Schema. */
export interface Metadata {
  /** Not a keyword of JSON Schema: name a schema in a `SchemaRegistry`. */
  id?: never;
  /** A short name for people. */
  title?: string;
  /** What the value means. */
  description?: string;
  /** Any other keyword, such as `examples` or `deprecated`. */
  [keyword: string]: unknown;
}

/**
 * Turns an unknown value into an `Out`, or says why it cannot. `In` is the type that it accepts.
 * A schema never changes: each method returns a new one.
 */
export class Schema<out Out = unknown, out In = unknown> {
  /** For `typeof schema._output`. It has no value. */
  declare readonly _output: Out;
  /** For `typeof schema._input`. It has no value. */
  declare readonly _input: In;
  /** @internal */
  declare readonly _kind: Kind;
  /** @internal */
  declare readonly _checks: readonly Check[];
  /** @internal */
  declare readonly _meta: Metadata | undefined;
  #parser: Parser | undefined;
  #runner: Runner<Out> | undefined;
  #standard: StandardProps<In, Out> | undefined;

  /** @internal */
  constructor(kind: Kind, checks: readonly Check[] = [], meta?: Metadata) {
    this._kind = kind;
    this._checks = checks;
    this._meta = meta;
  }

  /** @internal */
  get _parser(): Parser {
    return this.#parser ??= withChecks(this._kind.parser(), this._checks);
  }

  /** @internal */
  _derive(
    kind: Kind,
    checks: readonly Check[] = this._checks,
    meta: Metadata | undefined = this._meta,
  ): this {
    return new (this.constructor as typeof Schema)(kind, checks, meta) as this;
  }

  /** @internal */
  _check(check: Check): this {
    return this._derive(this._kind, [...this._checks, check]);
  }

  #run(): Runner<Out> {
    return this.#runner ??= createRunner(this._parser);
  }

  /** Returns the output, or throws a `ParseError`. What a callback throws passes through. */
  get parse(): (input: unknown) => Out {
    return this.#run().parse;
  }

  /** Returns the output or the error, and never throws, whatever the input. */
  get safeParse(): (input: unknown) => SafeParseResult<Out> {
    return this.#run().safeParse;
  }

  /** Like `parse`, and waits for async refinements and transforms. */
  get parseAsync(): (input: unknown) => Promise<Out> {
    return this.#run().parseAsync;
  }

  /** Like `safeParse`, and waits for async refinements and transforms. It never rejects. */
  get safeParseAsync(): (input: unknown) => Promise<SafeParseResult<Out>> {
    return this.#run().safeParseAsync;
  }

  /** Standard Schema and Standard JSON Schema. `validate` is async only if a callback is. */
  get "~standard"(): StandardProps<In, Out> {
    const describe = (side: Side): StandardConverter => ({ target, libraryOptions }) =>
      JSON.parse(writeDocument(this, side, { ...libraryOptions, target }));
    return this.#standard ??= {
      version: 1,
      vendor: "weft",
      // Reading the property must not resolve a lazy schema that is not defined yet.
      validate: (input) => this.#run().validate(input),
      jsonSchema: { input: describe("input"), output: describe("output") },
    };
  }

  /** Also accepts `undefined`, and so a missing key. */
  optional(): WrapperSchema<this, Out | undefined, In | undefined> {
    return new WrapperSchema(optionalKind(this));
  }

  /** Also accepts `null`. */
  nullable(): WrapperSchema<this, Out | null, In | null> {
    return new WrapperSchema(nullableKind(this));
  }

  /** Also accepts `null` and `undefined`. */
  nullish(): Schema<Out | null | undefined, In | null | undefined> {
    return this.nullable().optional();
  }

  /** Turns `undefined` into a copy of `value`, or what the function returns. Neither is checked. */
  default(
    value: Exclude<this["_output"], undefined> | (() => Exclude<this["_output"], undefined>),
  ): WrapperSchema<this, Exclude<Out, undefined>, In | undefined> {
    return new WrapperSchema(defaultKind(this, value));
  }

  /** Turns any value that fails into a copy of `value`, or what the function returns. */
  catch(value: this["_output"] | ((context: CatchContext) => this["_output"])): Schema<Out, In> {
    return new Schema(catchKind(this, value));
  }

  /** Replaces a valid value with what `transform` returns. It may be async. */
  transform<T>(transform: (value: Out, context: RefinementContext) => T): Schema<Awaited<T>, In> {
    return this.pipe(
      new Schema<Awaited<T>>({
        parser: () => callbackParser(transform, true),
        json: ({ unrepresentable }) => unrepresentable("the output of a transform"),
      }),
    );
  }

  /** Parses this schema's output with another. */
  pipe<Next extends Schema>(next: Next): Schema<Next["_output"], In> {
    return new Schema(pipeKind(this, requireSchema(next)));
  }

  /** Fails a value that the type guard refuses, and narrows the output. */
  refine<T extends Out>(
    test: (value: Out) => value is T,
    options?: string | RefineOptions,
  ): this & Schema<T, In>;
  /** Fails a value for which `test` is falsy. It may be async, and sees only the right type. */
  refine(test: (value: Out) => unknown, options?: string | RefineOptions): this;
  refine(test: (value: Out) => unknown, options?: string | RefineOptions): this {
    return this._check(refinement(test, options));
  }

  /** Like `refine`, for a callback that adds any number of issues itself. */
  superRefine(check: (value: Out, context: RefinementContext) => unknown): this {
    return this._check({ run: callbackParser(check) });
  }

  /** Makes the output a type of its own. Give the name as an argument or as a type argument. */
  brand<Name extends PropertyKey>(_name?: Name): Schema<Branded<Out, Name>, In> {
    return this as never;
  }

  /** Makes the output's type read-only at every depth. Nothing is frozen. */
  readonly(): Schema<DeepReadonly<Out>, DeepReadonly<In>> {
    return this as never;
  }

  /** An array of this schema. */
  array(): ArraySchema<this> {
    return new ArraySchema(arrayKind(this));
  }

  /** The union of this schema and another. */
  or<Other extends Schema>(other: Other): Schema<Out | Other["_output"], In | Other["_input"]> {
    return new Schema(unionKind([this, requireSchema(other)]));
  }

  /** Sets the description, which JSON Schema carries. */
  describe(description: string): this {
    return this.meta({ description });
  }

  /** What `describe` set. */
  get description(): string | undefined {
    return this._meta?.description;
  }

  /** Reads the metadata. */
  meta(): Metadata | undefined;
  /** Adds to the metadata. */
  meta(metadata: Metadata): this;
  meta(metadata?: Metadata): this | Metadata | undefined {
    return metadata
      ? this._derive(this._kind, this._checks, { ...this._meta, ...metadata })
      : this._meta;
  }
}

/** Catches a builder that was not called, or an import that is still undefined. */
export function requireSchema(value: unknown, role = "the argument"): Schema {
  if (value instanceof Schema) return value;
  throw new TypeError(`Cannot build schema: ${role} must be a schema, received ${typeName(value)}`);
}

/** The same for a list, whose members are each called a `role`. */
export function requireSchemas(values: unknown, role: string): readonly Schema[] {
  if (!Array.isArray(values)) {
    throw new TypeError(
      `Cannot build schema: the ${role}s must be an array, received ${typeName(values)}`,
    );
  }
  return Object.freeze(values.map((value) => requireSchema(value, `each ${role}`)));
}

export function requireFunction(value: unknown, role: string): void {
  if (typeof value === "function") return;
  throw new TypeError(
    `Cannot build schema: ${role} must be a function, received ${typeName(value)}`,
  );
}

// These two live here because `Schema` both makes them and is their base class.

/** An optional, nullable or defaulted schema. */
export class WrapperSchema<out Inner, out Out, out In> extends Schema<Out, In> {
  /** The schema inside. */
  unwrap(): Inner {
    return this._kind.over![0] as Inner;
  }
}

/** An array whose items all match one schema. */
export class ArraySchema<out Element extends Typed>
  extends Schema<Element["_output"][], Element["_input"][]> {
  /** The schema of an item. */
  get element(): Element {
    return this._kind.element as never;
  }

  /** At least this many items. */
  min(length: number, message?: Message): this {
    return this._check(sizeCheck(ITEMS, "at least", length, message));
  }

  /** At most this many items. */
  max(length: number, message?: Message): this {
    return this._check(sizeCheck(ITEMS, "at most", length, message));
  }

  /** Exactly this many items. */
  length(length: number, message?: Message): this {
    return this._check(sizeCheck(ITEMS, "exactly", length, message));
  }

  /** At least one item. */
  nonempty(message?: Message): this {
    return this.min(1, message);
  }
}
