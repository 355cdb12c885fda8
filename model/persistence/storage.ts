/** Where persisted text is kept. `localStorage` and React Native's AsyncStorage fit as they are. */
export interface PersistStorage {
  /** The text under `key`, if any. */
  getItem(key: string): string | null | undefined | PromiseLike<string | null | undefined>;
  /** Stores `text`. It may return a promise. */
  setItem(key: string, text: string): unknown;
  /** Removes the text. It may return a promise. */
  removeItem(key: string): unknown;
  /** Calls `listener` when somebody else changes `key`. Returns the way to stop. */
  subscribe?(key: string, listener: () => void): () => void;
}

/** The domain style's shorter names for a {@linkcode PersistStorage}. */
export interface StorageAdapter {
  /** The text under `key`, if any. */
  get: PersistStorage["getItem"];
  /** Stores the text. It may return a promise. */
  set: PersistStorage["setItem"];
  /** Removes the text. It may return a promise. */
  remove: PersistStorage["removeItem"];
  /** Calls the listener when somebody else changes the key. Returns the way to stop. */
  subscribe?: PersistStorage["subscribe"];
}

/** A storage, or the name of one of the browser's. */
export type StorageChoice = "localStorage" | "sessionStorage" | PersistStorage | StorageAdapter;

/** What every way of persisting takes. */
export interface PersistSettings {
  /** Default: `"localStorage"`. */
  storage?: StorageChoice;
  /** The wait between a change and its write, in milliseconds. Default: 0. */
  throttle?: number;
  /** How long an asynchronous storage may take to answer, in milliseconds. Default: 10,000. */
  timeout?: number;
  /** The version of your data's shape, which is stored with it. Default: 0. */
  version?: number;
  /** Hears of a failed write, in place of the store's `onError`. */
  writeFailHandler?: (error: unknown) => void;
}

/** How a `persist` field is stored. */
export interface FieldPersistOptions<T> extends PersistSettings {
  /** Brings a value that was stored under an older `version` up to date. */
  // deno-lint-ignore no-explicit-any
  migrate?(value: any, version: number): T | PromiseLike<T>;
  /** Says whether a stored value is usable, in place of comparing its types with the default's. */
  validate?(value: unknown): boolean;
  /** Makes the stored text, in place of Weft's format. It needs `deserialize`. */
  serialize?(value: T): string;
  /** Reads what `serialize` made. */
  deserialize?(text: string): T;
}

/** Listens to the window, in a runtime that has one. Returns the way to stop. */
export function listen(types: string[], listener: EventListener): () => void {
  for (const type of types) globalThis.addEventListener?.(type, listener);
  return () => types.forEach((type) => globalThis.removeEventListener?.(type, listener));
}

/** The browser's `localStorage` or `sessionStorage`, with the events that other tabs cause. */
export function createWebStorage(kind: "local" | "session"): PersistStorage {
  if (kind !== "local" && kind !== "session") {
    throw new TypeError(`Cannot create storage: expected "local" or "session", received "${kind}"`);
  }
  // Looked up at each use: the getter throws where storage is blocked, and servers never get here.
  const area = () => {
    const storage = globalThis[`${kind}Storage`];
    return typeof storage?.getItem === "function" ? storage : undefined;
  };
  return {
    getItem: (key) => area()?.getItem(key),
    setItem(key, text) {
      if (!area()) throw new Error(`this runtime has no ${kind}Storage, so pass another "storage"`);
      area()!.setItem(key, text);
    },
    removeItem: (key) => area()?.removeItem(key),
    subscribe(key, listener) {
      const onStorage: EventListener = (event) => {
        // `clear()` sends a null key.
        if (((event as { key?: string | null }).key ?? key) === key) listener();
      };
      // A page in the back-forward cache hears nothing until it is shown again.
      return listen(["storage", "pageshow"], onStorage);
    },
  };
}

export function resolveStorage(choice: StorageChoice = "localStorage"): PersistStorage {
  if (choice === "localStorage") return createWebStorage("local");
  if (choice === "sessionStorage") return createWebStorage("session");
  if ("getItem" in Object(choice)) return choice as PersistStorage;
  if (!("get" in Object(choice))) {
    throw new TypeError(
      `Cannot persist: "storage" must be "localStorage", "sessionStorage" or an adapter, received ${choice}`,
    );
  }
  const adapter = choice as StorageAdapter;
  return {
    getItem: (key) => adapter.get(key),
    setItem: (key, text) => adapter.set(key, text),
    removeItem: (key) => adapter.remove(key),
    subscribe: adapter.subscribe?.bind(adapter),
  };
}
