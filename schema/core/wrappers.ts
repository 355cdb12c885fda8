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

export function optionalKind(inner: Schema, skipsDefault?: boolean): Kind {
  return wrap(
    inner,
    (parse) =>
      !skipsDefault && fillsDefault(inner)
        ? parse
        : (value, context) => value === undefined ? value : parse(value, context),
    {
      json: ({ convert }) =>
        skipsDefault ? { ...convert(inner), default: undefined } : convert(inner),
      values: [undefined],
      optional: () => true,
      fills: skipsDefault ? false : undefined,
    },
  );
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
  return wrap(inner, (parse) => {
    const parseAndFill = andThen(parse, fill);
    return (value, context) => value === undefined ? produce(source) : parseAndFill(value, context);
  }, {
    // What a function returns is true of one call only, and would mislead in a document.
    json: ({ convert }) => ({
      ...convert(inner),
      default: typeof source === "function" ? undefined : source,
    }),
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
    { optional: (side) => side === "input" || isOptional(inner, side) },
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
    json: ({ convert, side }) => convert(side === "input" ? first : second),
    optional: (side) => isOptional(side === "input" ? first : second, side),
    converts: true,
  });
}
