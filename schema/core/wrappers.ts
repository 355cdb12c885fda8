// The kinds behind the methods that every schema has.
import { anyOf } from "../json/json_schema.ts";
import { issuesOf, type Parser, reportType } from "./context.ts";
import type { ValidationIssue } from "./issue.ts";
import { fillsDefault, isOptional, type Kind } from "./kind.ts";
import { type ParseError, unthrownError } from "./parse_error.ts";
import { after, type Continuation } from "./pending.ts";
import { copyOf } from "./plain_data.ts";
import type { Schema } from "./schema.ts";

/** What a `catch` callback is told. */
export interface CatchContext {
  /** The value that failed. */
  input: unknown;
  /** Why it failed. */
  issues: ValidationIssue[];
  /** The same issues, as an error. */
  error: ParseError;
}

/** A kind that is like `inner`, but for its parser and whatever `changes` says. */
export function wrap(
  inner: Schema,
  parser: (parse: Parser) => Parser,
  changes?: Partial<Kind>,
): Kind {
  return {
    parser: () => parser(inner._parser),
    json: ({ convert }) => convert(inner),
    over: [inner],
    ...changes,
  };
}

/** Runs `parse`, then `next` on its output and its issues. */
function andThen(parse: Parser, next: Continuation): Parser {
  return (value, context) => after(context, context.entries.length, parse(value, context), next);
}

/** Lets `undefined` past `parse`. */
function unlessMissing(parse: Parser): Parser {
  return (value, context) => value === undefined ? value : parse(value, context);
}

export function optionalKind(inner: Schema): Kind {
  return wrap(
    inner,
    (parse) => fillsDefault(inner) ? parse : unlessMissing(parse),
    {
      values: [undefined],
      optional: () => true,
    },
  );
}

/** Optional, and with no default even if `inner` has one. */
export function partialKind(inner: Schema): Kind {
  return wrap(inner, unlessMissing, {
    json: ({ convert }) => ({ ...convert(inner), default: undefined }),
    values: [undefined],
    optional: () => true,
    fills: false,
  });
}

export function requiredKind(inner: Schema): Kind {
  return wrap(
    inner,
    (parse) =>
      andThen(
        parse,
        (value, context, from) =>
          value === undefined && context.entries.length === from
            ? reportType(context, value, "a value")
            : value,
      ),
    {
      optional: (side) => side === "input" && fillsDefault(inner),
    },
  );
}

export function nullableKind(inner: Schema): Kind {
  return wrap(
    inner,
    (parse) => (value, context) => value === null ? value : parse(value, context),
    {
      json: ({ convert }) => anyOf([convert(inner), { type: "null" }]),
      values: [null],
    },
  );
}

function produce(source: unknown, context?: CatchContext): unknown {
  return typeof source === "function" ? source(context) : copyOf(source);
}

export function defaultKind(inner: Schema, source: unknown): Kind {
  const fill = (value: unknown) => value === undefined ? produce(source) : value;
  return wrap(inner, (parse) => andThen(unlessMissing(parse), fill), {
    json(converter) {
      const { pipes, side, convert } = converter;
      const node = convert(inner);
      // What a function returns is true of one call only, and a pipe's output is no input.
      const misleads = typeof source === "function" || side === "input" && converter.pipes > pipes;
      return { ...node, default: misleads ? undefined : source };
    },
    values: [undefined],
    optional: (side) => side === "input",
    fills: true,
  });
}

export function catchKind(inner: Schema, source: unknown): Kind {
  return wrap(
    inner,
    (parse) => (input, context) =>
      after(context, context.entries.length, parse(input, context), (value, { entries }, from) => {
        if (entries.length === from) return value;
        const issues = issuesOf(entries.splice(from));
        return produce(source, { input, issues, error: unthrownError(issues) });
      }),
    { optional: (side) => side === "input" || isOptional(inner, side), converts: true },
  );
}

/** Runs `second` on the output of `first`, unless that has any issue. */
export function pipeKind(first: Schema, second: Schema): Kind {
  return wrap(first, (parse) => {
    const parseSecond = second._parser;
    return andThen(parse, (value, context, from) => {
      if (context.entries.length === from) return parseSecond(value, context);
      // The value still has the first type, where refinements further out expect the second.
      context.entries[from]!.fatal = true;
      return value;
    });
  }, {
    json(converter) {
      converter.pipes++;
      return converter.convert(converter.side === "input" ? first : second);
    },
    optional: (side) => isOptional(side === "input" ? first : second, side),
    converts: true,
  });
}
