// Lets one piece of code serve sync and async callbacks, and stay sync for the first kind.

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === "function";
}

/** Continues after `run`: at once, or when the promise that it returns has settled. */
export function after(
  run: () => unknown,
  onValue: (value: unknown) => unknown,
  onError: (error: unknown) => unknown = (error) => {
    throw error;
  },
): unknown {
  let value;
  try {
    value = run();
  } catch (error) {
    return onError(error);
  }
  return isThenable(value) ? Promise.resolve(value).then(onValue, onError) : onValue(value);
}
