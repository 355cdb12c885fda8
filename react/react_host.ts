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
} from "react";
import type { Host } from "./host.ts";

export const reactHost: Host = {
  createContext,
  createElement,
  useContext,
  useId,
  useMemo,
  useState,
  useEffect,
  useCommit: useInsertionEffect,
  useSyncExternalStore,
  // React's render is no signal's subscriber.
  untracked: (read) => read(),
} as Host;
