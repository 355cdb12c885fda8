/** A function that runs after a commit, and may return its cleanup. */
export type Effect = () => void | (() => void);

/** A renderer's context, as far as the hooks know it. */
export interface HostContext<T> {
  Provider: unknown;
  /** Carries the value's type. It does not exist at run time. */
  readonly "~value"?: T;
}

/** What the hooks need of a renderer. Each renderer's entry point supplies one. */
export interface Host {
  createContext<T>(fallback: T): HostContext<T>;
  createElement(type: unknown, props: object | null, ...children: unknown[]): unknown;
  useContext<T>(context: HostContext<T>): T;
  /** Like `useContext`, but unless `isNeeded` it gives undefined and may subscribe to nothing. */
  useContextIf<T>(context: HostContext<T>, isNeeded: boolean): T | undefined;
  useId(): string;
  useMemo<T>(create: () => T, deps: readonly unknown[] | undefined): T;
  useState<T>(create: () => T): [T, (value: T) => void];
  /** For starting and stopping work. StrictMode and Suspense may run it more than once. */
  useEffect(effect: Effect, deps?: readonly unknown[]): void;
  /**
   * Runs during the commit, before any `useEffect` of the components that follow, and is cleaned up
   * only by a real unmount. It must not cause a render.
   */
  useCommit(effect: Effect, deps?: readonly unknown[]): void;
  /** `getHydrated` serves a server's render, and the browser's while it adopts that markup. */
  useSyncExternalStore<T>(
    subscribe: (listener: () => void) => () => void,
    get: () => T,
    getHydrated: () => T,
  ): T;
  /** Runs `read` without subscribing the component to the signals that it reads. */
  untracked<T>(read: () => T): T;
}
