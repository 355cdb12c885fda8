import { anySince, type Context, type Entry, isFatal, type Parser } from "../core/context.ts";
import { Halt } from "../core/parse_error.ts";
import { after, isWaiting, wait } from "../core/pending.ts";

/** How many times a schema may recurse. Cyclic input ends here too. */
const MAX_DEPTH = 256;

/** How many of its issues an object repeats when it is met again. */
const MAX_REPEATED = 100;

/**
 * Each issue gains a key at each level, so a megabyte of deep, wrong items would take gigabytes of
 * paths. Once this many issues have been passed up, a value keeps only its first few.
 */
const MAX_CARRIED = 1_000_000;
const KEPT_BEYOND = 10;

/**
 * Guards the point where a schema refers to itself. It limits the depth, and parses each object
 * once: a union that backtracks, or an input that shares its parts, is otherwise exponential.
 */
export function recursive(resolve: () => Parser): Parser {
  return (input, context) => {
    const parse = resolve();
    const { seen } = context.recursion ??= { seen: new Map(), carried: 0 };
    const replays: Replays = seen.get(parse) ?? seen.set(parse, new Map()).get(parse);
    const replay = replays.get(input);
    return replay ? replay(input, context) : visit(parse, input, context, replays);
  };
}

/** For each object that one schema has met, what to do on meeting it again. */
type Replays = Map<unknown, Parser>;

function visit(parse: Parser, input: unknown, context: Context, replays: Replays): unknown {
  const { depth = 0 } = context;
  if (depth >= MAX_DEPTH) {
    const message = `Expected no cycle and at most ${MAX_DEPTH} levels of nesting`;
    throw new Halt([{ code: "too_deep", path: [], message }]);
  }
  const from = context.entries.length;
  context.depth = depth + 1;
  const output = parse(input, context);
  context.depth = depth;
  if (typeof input !== "object" || !input) return output;

  const result = after(context, from, output, (value, context, from) => {
    replays.set(input, replayOf(value, context, from));
    return value;
  });
  if (isWaiting(context, from)) {
    // A deeper visit may be one that this one waits for, so it must not wait in turn.
    replays.set(
      input,
      (_, context) =>
        context.depth! > depth ? visit(parse, input, context, replays) : wait(
          context,
          (result as Entry).pending!,
          (_, fork) => replays.get(input)!(input, fork),
        ),
    );
  }
  return result;
}

function replayOf(value: unknown, context: Context, from: number): Parser {
  const { entries, recursion } = context;
  if (entries.length === from) return () => value;
  const fatal = anySince(context, from, isFatal);
  recursion!.carried += entries.length - from;
  if (recursion!.carried > MAX_CARRIED && entries.length > from + KEPT_BEYOND) {
    entries.length = from + KEPT_BEYOND;
    entries[from]!.fatal = fatal;
  }
  // Containers go on adding to these paths.
  const repeated = entries.slice(from, from + MAX_REPEATED)
    .map(({ issue, path }) => ({ issue, path, length: path.length }));
  return (_, context) => {
    for (const { issue, path, length } of repeated) {
      context.entries.push({ issue: { ...issue! }, path: path.slice(0, length), fatal });
    }
    return value;
  };
}
