import { AsyncLocalStorage } from "node:async_hooks";

type Holder = Record<symbol, AsyncLocalStorage<unknown>>;

/** Runs `work` in the scope that a server render gives to a visitor's request. */
export function inRender<T>(
  request: Request,
  fetch: (request: Request) => Promise<Response>,
  work: () => T,
): T {
  const storage = (globalThis as unknown as Holder)[Symbol.for("weft.scope")] ??=
    new AsyncLocalStorage();
  return storage.run({ request, fetch }, work);
}
