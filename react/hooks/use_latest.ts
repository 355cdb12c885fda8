import type { Host } from "../host.ts";

/** A box that holds `value` as of the last commit, for functions that must keep their identity. */
export function useLatest<T>(host: Host, value: T): { readonly current: T } {
  const [box] = host.useState(() => ({ current: value }));
  host.useCommit(() => void (box.current = value));
  return box;
}
