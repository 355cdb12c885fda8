// A generator's first step is taken apart from the rest: until it has yielded, it can still be
// moved to another connection or server.

export interface Started<T> {
  generator: AsyncGenerator<T, void>;
  first: IteratorResult<T, void>;
  onEnd?: () => void;
}

export async function start<T>(generator: AsyncGenerator<T, void>): Promise<Started<T>> {
  return { generator, first: await generator.next() };
}

/** Yields all that the generator gives, and ends it if the consumer leaves early. */
export async function* resume<T>(begin: () => Promise<Started<T>>): AsyncGenerator<T, void> {
  const { generator, first, onEnd } = await begin();
  try {
    if (first.done) return;
    yield first.value;
    yield* generator;
  } finally {
    await generator.return().finally(onEnd);
  }
}
