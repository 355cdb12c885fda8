import type { Entry, Parser } from "../core/context.ts";
import { Halt } from "../core/parse_error.ts";
import { after, wait } from "../core/pending.ts";

/** How many times a schema may recurse. Cyclic input ends here too. */
const MAX_DEPTH = 256;

/** How many of its issues an object repeats when it is met again. */
const MAX_REPEATED = 100;

/** How many keys the paths of one value's issues may hold between them. */
const MAX_PATH_KEYS = 1_000_000;

/**
 * Guards the point where a schema refers to itself. It limits the depth, and parses each object
 * once: a union that backtracks, or an input that shares its parts, is otherwise exponential.
 */
export function recursive(resolve: () => Parser): Parser {
  return function guarded(input, context): unknown {
    const parse = resolve();
    const seen = context.seen ??= new Map();
    const replays: Map<unknown, Parser> = seen.get(parse) ?? seen.set(parse, new Map()).get(parse);
    const replay = replays.get(input);
    if (replay) return replay(input, context);

    if (++context.depth > MAX_DEPTH) {
      throw new Halt([{
        code: "too_deep",
        path: [],
        message: `Expected no cycle and at most ${MAX_DEPTH} levels of nesting`,
      }]);
    }
    const from = context.entries.length;
    const output = parse(input, context);
    context.depth--;
    if (typeof input !== "object" || !input) return output;

    const result = after(context, from, output, (value, { entries }, from) => {
      const fatal = entries.slice(from).some((entry) => entry.fatal);
      if (entries.length > from) limitPaths(entries, from, fatal);
      const repeated = entries.slice(from, from + MAX_REPEATED);
      const lengths = repeated.map((entry) => entry.path.length);
      replays.set(input, (_, context) => {
        repeated.forEach(({ issue, path }, index) => {
          context.entries.push({
            issue: { ...issue! },
            path: path.slice(0, lengths[index]),
            fatal,
          });
        });
        return value;
      });
      return value;
    });
    if (!replays.has(input)) {
      const { pending } = result as Entry;
      replays.set(
        input,
        (_, context) => wait(context, pending!, (_, fork) => guarded(input, fork)),
      );
    }
    return result;
  };
}

/** Drops the issues past the limit: a megabyte of deep, wrong items would take gigabytes of paths. */
function limitPaths(entries: Entry[], from: number, fatal: boolean): void {
  let keys = 0;
  for (let index = from; index < entries.length; index++) {
    keys += entries[index]!.path.length;
    if (keys <= MAX_PATH_KEYS) continue;
    entries.length = index + 1;
    entries[index]!.fatal = fatal;
  }
}
