// One component's view of a query, which every spelling of `useQuery` presents in its own way.
import {
  getDefaultClient,
  type ObserverOptions,
  type ObserverTarget,
  type QueryClient,
  QueryObserver,
  type QuerySnapshot,
} from "@weft/query";
import type { Host } from "../host.ts";
import { type Binding, missingProvider } from "../provider.ts";
import { renderScope } from "../render_scope.ts";
import { createTracker } from "./tracking.ts";
import { useSignals } from "./use_signals.ts";

export interface Controls
  extends
    Pick<QueryObserver<unknown>, "revalidate" | "reload" | "fetchNextPage" | "fetchPreviousPage"> {
  dispose(): void;
}

/** Makes a hook's result. */
export type Presenter = (snapshot: QuerySnapshot<unknown>, controls: Controls) => object;

/** A call of a hook, in the cache's terms. */
export interface Watched {
  client: QueryClient;
  /** Read through signals, as `enabled` is. */
  target(): ObserverTarget<unknown>;
  options?: ObserverOptions<unknown> & { suspense?: boolean };
  present: Presenter;
}

/** Gives the cache for a descriptor: the provider's, or in a browser without one the default. */
export function useClient(binding: Binding, hook: string): () => QueryClient {
  const store = binding.host.useContext(binding.context);
  return () => {
    if (store) return store.queryClient;
    // Only a provider hands the server's data to the browser.
    if (binding.containerOptions || renderScope()) throw missingProvider(binding, hook);
    return getDefaultClient();
  };
}

function createView(client: QueryClient, dispose: () => void) {
  const observer = new QueryObserver<unknown>(client);
  const controls = { ...observer, dispose };
  const track = createTracker();
  let last: { snapshot: QuerySnapshot<unknown>; present: Presenter; result: object } | undefined;
  const show = (snapshot: QuerySnapshot<unknown>, present: Presenter) => {
    if (last?.snapshot !== snapshot || last.present !== present) {
      last = { snapshot, present, result: present(snapshot, controls) };
    }
    return track(last.result);
  };
  return { observer, show };
}

export function useObserver(
  host: Host,
  { client, target: targetOf, options: given = {}, present }: Watched,
): object {
  const [isDisposed, setDisposed] = host.useState(() => false);
  const { observer, show } = host.useMemo(() => createView(client, () => setDisposed(true)), [
    client,
  ]);

  // A thunk and `enabled` may read signals. The component must render when they then name another
  // entry, whatever it reads of the result, because only a commit starts a fetch.
  let target: ObserverTarget<unknown>;
  const entryName = useSignals(host, () => {
    target = targetOf();
    const { enabled = true } = given;
    return target && (typeof enabled === "function" ? enabled() : enabled) ? target.key : undefined;
  });
  const shown = target;
  const options = { ...given, enabled: entryName !== undefined && !isDisposed };

  const result = useSignals(
    host,
    () => show(observer.read(shown, options), present),
    () => show(observer.readHydrated(shown, options), present),
  );
  host.useEffect(() => observer.update(shown, options));
  host.useEffect(() => observer.stop, [observer]);
  if (given.suspense) {
    const waiting = host.untracked(() => observer.suspend(shown, options));
    if (waiting) throw waiting;
  }
  return result;
}
