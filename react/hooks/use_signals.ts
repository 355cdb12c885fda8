import { onChange } from "@weft/query";
import type { Host } from "../host.ts";

/** Follows what `read` reads through signals. Its result must keep its identity until that changes. */
export function useSignals<T>(host: Host, read: () => T, readHydrated: () => T = read): T {
  const subscribe = host.useMemo(() => (listener: () => void) => onChange(read, listener), [read]);
  return host.useSyncExternalStore(subscribe, read, readHydrated);
}
