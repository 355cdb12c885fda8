// A renderer throws away a tree that suspends before it has mounted. A provider in that tree makes
// a new store on each attempt, whose query suspends again, and so on for ever.
import type { Store } from "@weft/model";

/** How many stores may fetch in vain. A few do when a lazy component above them suspends. */
const MAX_IN_VAIN = 25;

/** By kind of provider, the latest stores that were made since one of them mounted. */
const unmounted = /* @__PURE__ */ new WeakMap<object, Store[]>();

const hasFetched = ({ queryClient }: Store) =>
  queryClient.findAll().some(({ state, hydrated }) =>
    !hydrated && (state.hasData || state.hasError)
  );

/** Makes a store that has yet to mount, or throws if that would only continue such a loop. */
export function makeUnlessLooping(owner: object, make: () => Store): Store {
  // Outside a page nothing mounts, so there is nothing to learn from it.
  if (!("document" in globalThis)) return make();
  const earlier = unmounted.get(owner) ?? [];
  if (earlier.filter(hasFetched).length >= MAX_IN_VAIN) {
    // Afterwards, since React renders once more before it believes an error.
    queueMicrotask(() => noteMounted(owner));
    throw new Error(
      "Cannot keep a store: its provider is thrown away each time that a query suspends. " +
        'Put a <Suspense> inside the provider, or pass "store"',
    );
  }
  const store = make();
  unmounted.set(owner, [...earlier.slice(-4 * MAX_IN_VAIN), store]);
  return store;
}

export function noteMounted(owner: object): void {
  unmounted.delete(owner);
}
