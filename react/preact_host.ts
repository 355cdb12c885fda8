// Importing @preact/signals is also what lets JSX read models, queries and forms with no hook.
import { untracked } from "@preact/signals";
import { createContext, createElement, options } from "preact";
import { useContext, useId, useLayoutEffect, useMemo, useState } from "preact/hooks";
import type { Host } from "./host.ts";

// Preact has no public way to tell that it is hydrating. These are the stable short names of its
// internals, which @preact/signals and preact/compat rely on as well.
interface VNode {
  /** The parent. */
  __?: VNode;
  /** Flags. */
  __u: number;
}
interface Internals {
  /** Called by each hook with its component. */
  __h?: (component: { __v: VNode }, ...rest: unknown[]) => void;
  /** Set while rendering to a string. */
  __s?: boolean;
}
const HYDRATING = 1 << 5;

/** Calls a hook, and says whether its component is being rendered to a string or hydrated. */
function whileHydrating<T>(hook: () => T): [T, boolean] {
  const internals = options as Internals;
  const { __h: previous } = internals;
  let vnode: VNode | undefined;
  internals.__h = (component, ...rest) => {
    vnode = component.__v;
    previous?.(component, ...rest);
  };
  try {
    const result = hook();
    while (vnode && !(vnode.__u & HYDRATING)) vnode = vnode.__;
    return [result, Boolean(vnode || internals.__s)];
  } finally {
    internals.__h = previous;
  }
}

// preact/compat has this hook, but importing it changes how the whole app's props and events work.
const useSyncExternalStore: Host["useSyncExternalStore"] = (subscribe, get, getHydrated) => {
  const [[, rerender], isHydrating] = whileHydrating(() => useState({}));
  const value = untracked(isHydrating ? getHydrated : get);
  const shown = useMemo(() => ({ value, get }), []);
  useLayoutEffect(() => {
    shown.value = value;
    shown.get = get;
  });
  const check = () => {
    try {
      if (Object.is(untracked(shown.get), shown.value)) return;
    } catch {
      // The render meets the error again, and hands it to a boundary.
    }
    rerender({});
  };
  useLayoutEffect(() => untracked(() => subscribe(check)), [subscribe]);
  useLayoutEffect(check);
  return value;
};

export const preactHost: Host = {
  createContext,
  createElement,
  useContext,
  useId,
  useMemo,
  useState,
  useEffect: useLayoutEffect,
  useCommit: useLayoutEffect,
  useSyncExternalStore,
  untracked,
} as Host;
