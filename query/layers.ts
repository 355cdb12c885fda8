/** A change that is shown before the server has confirmed it. Settle it once, either way. */
export interface PendingChange<T> {
  /**
   * The write succeeded. `confirm` puts its outcome into the confirmed data; without it, the guess
   * stays in view until the next fetch replaces it. Either way the entry is invalidated.
   */
  commit(confirm?: (data: T) => T): void;
  /** The write failed: removes this change, and no other. */
  rollback(): void;
}

/** The write is in flight. */
export const PENDING = 0;
/** The write succeeded, and its guess stands in until the next fetch. */
export const ACCEPTED = 1;
/** The write succeeded, and `apply` is its true outcome. */
export const CONFIRMED = 2;

export interface Layer<T> {
  apply: (data: T) => T;
  /** Whether `apply` is harmless on data that already has the change. */
  isIdempotent: boolean;
  status: typeof PENDING | typeof ACCEPTED | typeof CONFIRMED;
}

/** Applies `layers` in order. One that no longer fits the data is left out. */
export function replay<T>(data: T, layers: Layer<T>[]): T {
  for (const { apply } of layers) {
    try {
      data = apply(data);
    } catch {
      // The write that the layer stands for refetches the entry when it ends.
    }
  }
  return data;
}

/**
 * The layers that belong on newly fetched data: the pending ones, and the later changes that must
 * go on covering those.
 */
export function outstanding<T>(layers: Layer<T>[]): Layer<T>[] {
  let isCovering = false;
  return layers.filter(({ status, isIdempotent }) =>
    status === PENDING ? isCovering = true : isCovering && isIdempotent
  );
}
