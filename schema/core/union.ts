import { anyOf } from "../json/json_schema.ts";
import { type Context, type Finding, isFatal, issuesOf, type Outcome, report } from "./context.ts";
import type { Message } from "./issue.ts";
import type { Kind } from "./kind.ts";
import { after } from "./pending.ts";
import type { Schema } from "./schema.ts";

export function unionKind(options: readonly Schema[], message?: Message): Kind {
  return {
    parser() {
      const parsers = options.map((option) => option._parser);

      function attempt(input: unknown, context: Context, failures: Outcome[]): unknown {
        const parse = parsers[failures.length];
        if (!parse) return reportFailures(input, context, failures, message);
        const from = context.entries.length;
        return after(context, from, parse(input, context), (value, context, from) => {
          if (context.entries.length === from) return value;
          failures.push({ value, entries: context.entries.splice(from) });
          return attempt(input, context, failures);
        });
      }

      return (input, context) => attempt(input, context, []);
    },
    json: ({ convert }) => anyOf(options.map(convert)),
    over: options,
  };
}

function reportFailures(input: unknown, context: Context, failures: Outcome[], message?: Message) {
  // When just one option has the right type, that is the one the sender meant.
  const [near, rival] = failures.filter(({ entries }) => !entries.some(isFatal));
  if (near && !rival) {
    for (const entry of near.entries) context.entries.push(entry);
    return near.value;
  }
  // Inner unions lose their own `errors`, which would double with each level of a recursive one.
  const errors = failures.map(({ entries }) =>
    issuesOf(entries).map((issue) => issue.errors ? { ...issue, errors: [] } : issue)
  );
  const issue: Finding = {
    code: "invalid_union",
    errors,
    message: "Expected a value that matches an option",
  };
  return report(context, input, issue, message, true);
}
