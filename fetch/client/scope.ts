/** The server render that is in progress. */
export interface RenderScope {
  /** The visitor's request. */
  request: Request;
  /** Calls the app's handler in memory, with the visitor's cookies. */
  fetch(request: Request): Promise<Response>;
}

type ScopeHolder = Record<symbol, { getStore(): RenderScope | undefined } | undefined>;

export function currentScope(): RenderScope | undefined {
  return (globalThis as unknown as ScopeHolder)[Symbol.for("weft.scope")]?.getStore();
}
