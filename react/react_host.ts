import {
  createContext,
  createElement,
  useContext,
  useEffect,
  useId,
  useInsertionEffect,
  useMemo,
  useState,
  useSyncExternalStore,
  version,
} from "react";
import type { Effect, Host } from "./host.ts";

/** React 18 and early 19 skip an insertion effect's cleanup if Suspense hides what is removed. */
const useCommitWithBackstop: Host["useCommit"] = (effect, deps) => {
  const [last] = useState<{ cleanup?: ReturnType<Effect>; isMounted?: boolean }>({});
  const cleanUp = () => {
    last.cleanup?.();
    last.cleanup = undefined;
  };
  useInsertionEffect(() => {
    last.cleanup = effect();
    return cleanUp;
  }, deps);
  useEffect(() => {
    last.isMounted = true;
    return () => {
      last.isMounted = false;
      // StrictMode runs the effect again at once.
      queueMicrotask(() => last.isMounted || cleanUp());
    };
  }, []);
};

/**
 * React spends time on a reader of a context whenever a sibling renders. Its `useContext` keeps no
 * state, so leaving it out does not disturb the hooks that follow.
 */
const useContextIf: Host["useContextIf"] = (context, isNeeded) =>
  isNeeded ? reactHost.useContext(context) : undefined;

export const reactHost: Host = {
  createContext,
  createElement,
  useContext,
  useContextIf,
  useId,
  useMemo,
  useState,
  useEffect,
  // From 19.2, <Activity> cleans up the passive effects of what it only hides.
  useCommit: /^(18|19\.[01])\./.test(version) ? useCommitWithBackstop : useInsertionEffect,
  useSyncExternalStore,
  // React's render is no signal's subscriber.
  untracked: (read) => read(),
} as Host;
