import { createStore, hydrateStore, type Store, type StoreOptions } from "@weft/model";
import { makeUnlessLooping, noteMounted } from "../discarded_stores.ts";
import type { Host } from "../host.ts";
import { claimState, ROOT_KEY, sentState } from "../page_state.ts";
import { renderScope } from "../render_scope.ts";

export interface OwnStore {
  /** A store that the caller does not own. While there is one, none is made. */
  given?: Store;
  /** Tells the callers that may get one `useId` in different passes of a server render apart. */
  owner: object;
  isRoot?: boolean;
  options(): StoreOptions;
}

function open(key: string, { owner, isRoot, options }: OwnStore): Store {
  const scope = renderScope();
  if (scope) return isRoot ? scope.store : scope.storeFor(key, owner, options());
  const sent = sentState(key);
  const make = () => sent === undefined ? createStore(options()) : hydrateStore(sent, options());
  return makeUnlessLooping(owner, make);
}

/** A store that starts from what the server sent, and is destroyed when the component unmounts. */
export function useOwnStore(host: Host, settings: OwnStore): Store {
  const { given, isRoot } = settings;
  const id = host.useId();
  const key = isRoot ? ROOT_KEY : id;
  const [own] = host.useState<{ store?: Store; isHeld?: boolean }>(() => ({}));
  if (!given && (!own.store || own.store.destroyed)) {
    own.store = host.untracked(() => open(key, settings));
  }
  const store = given ?? own.store!;
  host.useCommit(() => {
    if (given) return;
    claimState(key);
    noteMounted(settings.owner);
    own.isHeld = true;
    return () => {
      own.isHeld = false;
      // Afterwards, since children still use the store in their cleanups.
      queueMicrotask(() => own.isHeld || store.destroy());
    };
  }, [store]);
  return store;
}
