import { FetchError } from "./errors.ts";

/** The outcome of a call that reports failure as a value. Check `ok` to narrow it. */
export type Result<T, E = FetchError> =
  | { readonly ok: true; readonly data: T; readonly error?: undefined }
  | { readonly ok: false; readonly error: E; readonly data?: undefined };

/** Never rejects. What a hook or a token function threw becomes the `cause` of a FetchError. */
export function toResult<T>(work: Promise<T>): Promise<Result<T>> {
  return work.then((data) => ({ ok: true, data }), (cause) => ({
    ok: false,
    error: cause instanceof FetchError
      ? cause
      : new FetchError(String(cause?.message ?? cause), 0, undefined, { cause }),
  }));
}
