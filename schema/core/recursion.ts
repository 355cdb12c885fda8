import { copyEntry, type Entry, Halt, type Parser } from "./context.ts";
import { after, wait } from "./pending.ts";

/** How many times a schema may recurse. Cyclic input ends here too. */
const MAX_DEPTH = 256;

/** How many of its issues an object repeats when it is met again. */
const MAX_REPEATED = 100;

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
      throw new Halt("too_deep", `Expected no cycle and at most ${MAX_DEPTH} levels of nesting`);
    }
    const from = context.entries.length;
    const output = parse(input, context);
    context.depth--;
    if (typeof input !== "object" || !input) return output;

    const result = after(context, from, output, (value, { entries }, from) => {
      const fatal = entries.slice(from).some((entry) => entry.fatal);
      const repeated = entries.slice(from, from + MAX_REPEATED);
      const lengths = repeated.map((entry) => entry.path.length);
      replays.set(input, (_, context) => {
        repeated.forEach((entry, index) => {
          context.entries.push({ ...copyEntry(entry, lengths[index]), fatal });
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
