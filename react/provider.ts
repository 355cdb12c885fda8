import type { DefaultOptions, Store, StoreOptions } from "@weft/model";
import { devtool } from "@weft/model/plugins";
import { setDefaultClient } from "@weft/query";
import { useOwnStore } from "./hooks/use_own_store.ts";
import type { Effect, Host, HostContext } from "./host.ts";
import { renderScope } from "./render_scope.ts";

/** The props of `StoreProvider`, and of a container's `Provider`. */
export interface StoreProviderProps<Node> {
  /** The store to provide. Without one, the provider makes its own and destroys it on unmount. */
  store?: Store;
  /** Options for the store that the provider makes, such as `plugins`. They are read once. */
  options?: StoreOptions;
  /** What the domain style's actions get as `context`. They always see the latest value. */
  context?: unknown;
  /** Defaults for the domain style's fields and actions. */
  defaultOptions?: DefaultOptions;
  /**
   * Connects the store that the provider makes to Redux DevTools. Default: true for the outermost
   * `StoreProvider`, if the bundler set `process.env.NODE_ENV` to anything but `"production"`.
   */
  devtools?: boolean;
  /** The components that use the store. */
  children?: Node;
}

/** A renderer, and one provider's context in it. Each hook is made from one of these. */
export interface Binding {
  host: Host;
  context: HostContext<Store | undefined>;
  /** Set for a container, whose stores are apart from those of `StoreProvider`. */
  containerOptions?: StoreOptions;
}

export function createBinding(host: Host, containerOptions?: StoreOptions): Binding {
  return { host, context: host.createContext<Store | undefined>(undefined), containerOptions };
}

/** The error for a hook that needs a store and has none. */
export function missingProvider({ containerOptions }: Binding, hook: string): Error {
  const provider = containerOptions ? "its container's <Provider>" : "<StoreProvider>";
  return new Error(`Cannot call ${hook}: there is no store. Wrap the component in ${provider}`);
}

export function useProvidedStore(binding: Binding, hook: string): Store {
  const store = binding.host.useContext(binding.context);
  if (!store) throw missingProvider(binding, hook);
  return store;
}

/** The type of `useStore`. */
export type UseStore = () => Store;

export function storeHook(binding: Binding): UseStore {
  return function useStore() {
    return useProvidedStore(binding, "useStore");
  };
}

declare const process: { env: { NODE_ENV?: string } };

function wantsDevtools(): boolean {
  // First, so that Deno is never asked for the environment.
  if (!("__REDUX_DEVTOOLS_EXTENSION__" in globalThis)) return false;
  try {
    return process.env.NODE_ENV !== "production";
  } catch {
    return false;
  }
}

function check({ store, options, devtools }: StoreProviderProps<unknown>): void {
  if (store && (options || devtools)) {
    throw new TypeError(
      'Cannot provide a store: "options" and "devtools" are for a provider without "store". ' +
        "Pass them to createStore",
    );
  }
  if (store && store !== (renderScope()?.store ?? store)) {
    throw new TypeError(
      'Cannot provide a store in a server render: visitors would share it. Leave out "store"',
    );
  }
}

export function providerOf<Node>(binding: Binding): (props: StoreProviderProps<Node>) => Node {
  const { host, context: { Provider }, containerOptions } = binding;

  /** As the first child, its effect comes before those of the app's components. */
  function BeforeChildren({ effect, deps }: { effect: Effect; deps: unknown[] }): null {
    host.useCommit(effect, deps);
    return null;
  }

  return function StoreProvider(props) {
    check(props);
    const { context, defaultOptions, children } = props;
    const isRoot = !host.useContext(binding.context) && !containerOptions;
    const store = useOwnStore(host, {
      given: props.store,
      owner: binding,
      isRoot,
      options() {
        const options = { ...containerOptions, ...props.options };
        if (!(props.devtools ?? (isRoot && wantsDevtools()))) return options;
        return { ...options, plugins: [...options.plugins ?? [], devtool] };
      },
    });
    const configure = () => {
      if (context !== undefined) store.context = context;
      if (defaultOptions) store.defaultOptions = defaultOptions;
    };
    // Children bind their actions during the first render. Later values wait for their commit.
    host.useMemo(configure, [store]);
    const effect = () => {
      configure();
      if (isRoot) return setDefaultClient(store.queryClient);
    };
    const first = host.createElement(BeforeChildren, {
      effect,
      deps: [store, context, defaultOptions],
    });
    return host.createElement(Provider, { value: store }, first, children) as Node;
  };
}
