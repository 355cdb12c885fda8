/** An entry at one moment. It is immutable, and is replaced only when something in it changes. */
export interface QueryState<T> {
  /** The confirmed data, with the pending optimistic changes applied. */
  readonly data: T | undefined;
  /** Whether data has arrived, which may be `undefined`. */
  readonly hasData: boolean;
  /** What the last fetch threw. It stays until data arrives. */
  readonly error: unknown;
  /** Whether the last fetch failed. */
  readonly hasError: boolean;
  /** When the data arrived, in ms since the epoch, or 0. */
  readonly dataUpdatedAt: number;
  /** Whether a fetch is in flight, or is waiting for its retry or debounce. */
  readonly isFetching: boolean;
  /** Whether an invalidation has yet to be answered by a fetch. */
  readonly isInvalidated: boolean;
  /** The name of the extension in flight: `"next"` or `"previous"` for a page. */
  readonly extending?: string;
}

/** The part of a state that says what fetching has brought. */
export type Outcome<T> = Pick<
  QueryState<T>,
  "data" | "hasData" | "error" | "hasError" | "dataUpdatedAt"
>;

export const EMPTY: QueryState<never> = {
  data: undefined,
  hasData: false,
  error: undefined,
  hasError: false,
  dataUpdatedAt: 0,
  isFetching: false,
  isInvalidated: false,
  extending: undefined,
};

/** Whether `current` already has every value of `changes`. */
export function contains<T extends object>(current: T, changes: Partial<T>): boolean {
  for (const name in changes) if (!Object.is(current[name], changes[name])) return false;
  return true;
}
