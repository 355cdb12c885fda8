// Carries a server render's store to the browser.
import { dehydrate, hydrate } from "@weft/query";
import { stringify, unflatten } from "devalue";
import { StoreEngine } from "./engine/store.ts";
import { deepEqual, type Fields, isPlainObject } from "./state/containers.ts";
import type { Store, StoreOptions } from "./store.ts";

const VERSION = 1;

/**
 * The store's query cache, and the fields of its models that differ from their definitions, as JSON
 * that is safe inside a `<script>` element. Throws a TypeError that names what cannot travel, such
 * as a function or a class instance.
 */
export function dehydrateStore(store: Store): string {
  const models = [...(store as StoreEngine).named].map(([name, { root, blueprint }]) => {
    const changed = Object.entries(root.snapshot()).filter(([key, value]) =>
      !deepEqual(value, blueprint.state[key])
    );
    return [name, Object.fromEntries(changed)] as const;
  });
  // What the store was seeded with goes too, even for a model that only the browser will use.
  const state = { ...(store as StoreEngine).options.initialState, ...Object.fromEntries(models) };
  const queries = dehydrate(store.queryClient);
  try {
    return `{"version":${VERSION},"state":${stringify(state)},"queries":${queries}}`;
  } catch (cause) {
    const { path = "", message } = cause as Error & { path?: string };
    throw new TypeError(`Cannot dehydrate store: state${path} must be plain data (${message})`, {
      cause,
    });
  }
}

/**
 * Creates a store that starts from what {@linkcode dehydrateStore} wrote. Throws a TypeError for
 * any other text.
 */
export function hydrateStore(text: string, options: StoreOptions = {}): Store {
  let sent, state: Record<string, Fields>;
  try {
    sent = JSON.parse(text);
    if (sent.version !== VERSION) {
      throw new TypeError(`The version must be ${VERSION}, received ${sent.version}`);
    }
    state = unflatten(sent.state);
    if (!isPlainObject(state)) throw new TypeError("The state must be an object");
  } catch (cause) {
    throw new TypeError("Cannot hydrate store: the text must come whole from dehydrateStore", {
      cause,
    });
  }
  const initialState = { ...options.initialState };
  for (const [name, fields] of Object.entries(state)) {
    initialState[name] = { ...initialState[name], ...fields };
  }
  const store = new StoreEngine({ ...options, initialState });
  try {
    hydrate(store.queryClient, JSON.stringify(sent.queries));
  } catch (error) {
    store.destroy();
    throw error;
  }
  return store;
}
