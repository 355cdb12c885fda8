/** A piece of SQL and its parameters. Make one with the `sql` tag. It never changes. */
export class SqlFragment {
  /** The SQL around the parameters: one more item than `params`. */
  readonly chunks: readonly string[];
  /** The values to bind, in order. */
  readonly params: readonly unknown[];
  #text: string | undefined;

  /** Puts `values` between `chunks`. Fragments among them are spliced in; the rest are bound. */
  constructor(chunks: readonly string[], values: readonly unknown[]) {
    if (chunks.length !== values.length + 1) {
      throw new RangeError(
        `Cannot build SQL: ${values.length} values need ${
          values.length + 1
        } chunks, received ${chunks.length}`,
      );
    }
    if (!values.some((value) => value instanceof SqlFragment)) {
      this.chunks = chunks;
      this.params = values;
      return;
    }
    const flatChunks: string[] = [];
    const params: unknown[] = [];
    let open = chunks[0];
    const bind = (value: unknown, after: string) => {
      flatChunks.push(open);
      params.push(value);
      open = after;
    };
    for (const [index, value] of values.entries()) {
      if (value instanceof SqlFragment) {
        open += value.chunks[0];
        for (const [at, param] of value.params.entries()) bind(param, value.chunks[at + 1]);
        open += chunks[index + 1];
      } else {
        bind(value, chunks[index + 1]);
      }
    }
    flatChunks.push(open);
    this.chunks = flatChunks;
    this.params = params;
  }

  /** The SQL with `$1`, `$2` and so on in place of the parameters. */
  get text(): string {
    return this.#text ??= textOf(this.chunks);
  }
}

// A template's strings are one frozen object for each place in the code. Handing out one string
// for it spares the statement cache from hashing the text again on every query.
const templateTexts = /* @__PURE__ */ new WeakMap<readonly string[], string>();

function textOf(chunks: readonly string[]): string {
  let text = templateTexts.get(chunks);
  if (text === undefined) {
    text = chunks.reduce((before, chunk, index) => `${before}$${index}${chunk}`);
    if (Object.isFrozen(chunks)) templateTexts.set(chunks, text);
  }
  return text;
}
