// Importing @preact/signals is also what lets JSX read models, queries and forms with no hook.
import { untracked } from "@preact/signals";
import { createContext, createElement } from "preact";
import { useContext, useId, useLayoutEffect, useMemo, useState } from "preact/hooks";
import type { Effect, Host } from "./host.ts";
import { isHydrating, onUnmount, withComponent } from "./preact_internals.ts";

// preact/compat has this hook, but importing it changes how the whole app's props and events work.
const useSyncExternalStore: Host["useSyncExternalStore"] = (subscribe, get, getHydrated) => {
  const [[, rerender], component] = withComponent(() => useState({}));
  const shown = useMemo(() => ({ value: undefined as unknown, get, isMounted: false }), []);
  const value = untracked(!shown.isMounted && isHydrating(component) ? getHydrated : get);
  const check = () => {
    try {
      if (Object.is(untracked(shown.get), shown.value)) return;
    } catch {
      // The render meets the error again, and hands it to a boundary.
    }
    rerender({});
  };
  useLayoutEffect(() => {
    Object.assign(shown, { value, get, isMounted: true });
    check();
  });
  useLayoutEffect(() => untracked(() => subscribe(check)), [subscribe]);
  return value;
};

/** Preact counts `useContext` among a component's hooks, so it is always called. */
const useContextIf: Host["useContextIf"] = (context, isNeeded) => {
  const value = preactHost.useContext(context);
  return isNeeded ? value : undefined;
};

interface Committed {
  deps?: readonly unknown[];
  cleanup?: ReturnType<Effect>;
  watchesUnmount?: boolean;
}

/** Suspense cleans up the effects of what it hides, so the cleanup is kept from Preact. */
const useCommit: Host["useCommit"] = (effect, deps) => {
  const [last, component] = withComponent(() => useMemo<Committed>(() => ({}), []));
  useLayoutEffect(() => {
    if (last.deps?.every((dep, index) => Object.is(dep, deps![index]))) return;
    last.cleanup?.();
    last.deps = deps;
    last.cleanup = effect();
    if (last.cleanup && !last.watchesUnmount) {
      last.watchesUnmount = true;
      onUnmount(component, () => last.cleanup?.());
    }
  }, deps);
};

export const preactHost: Host = {
  createContext,
  createElement,
  useContext,
  useContextIf,
  useId,
  useMemo,
  useState,
  useEffect: useLayoutEffect,
  useCommit,
  useSyncExternalStore,
  untracked,
} as Host;
