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

export const reactHost: Host = {
  createContext,
  createElement,
  useContext,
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
