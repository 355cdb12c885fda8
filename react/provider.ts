import type { DefaultOptions, Store, StoreOptions } from "@weft/model";
import { devtool } from "@weft/model/plugins";
import { setDefaultClient } from "@weft/query";
import { useOwnStore } from "./hooks/use_own_store.ts";
import type { Host, HostContext } from "./host.ts";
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
   * Whether a development build connects the store that the provider makes to Redux DevTools.
   * Default: true for the outermost `StoreProvider`. A build whose `process.env.NODE_ENV` is
   * `"production"` leaves the plugin out.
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

function withDevtools(options: StoreOptions): StoreOptions {
  // First, so that Deno is never asked for the environment.
  if (!("__REDUX_DEVTOOLS_EXTENSION__" in globalThis)) return options;
  try {
    // The plugin is named only in this branch, so that a bundler can drop it.
    if (process.env.NODE_ENV !== "production") {
      return { ...options, plugins: [...options.plugins ?? [], devtool] };
    }
  } catch {
    // No bundler has said that this is development.
  }
  return options;
}

function check({ store, options, devtools }: StoreProviderProps<unknown>, isRoot: boolean): void {
  if (store && (options || devtools)) {
    throw new TypeError(
      'Cannot provide a store: "options" and "devtools" are for a provider without "store". ' +
        "Pass them to createStore",
    );
  }
  const scope = renderScope();
  if (scope && store && store !== scope.store) {
    throw new TypeError(
      'Cannot provide a store in a server render: visitors would share it. Leave out "store"',
    );
  }
  // The request's store is made before any component renders.
  if (scope && isRoot && options?.initialState) {
    throw new TypeError(
      'Cannot seed a store in a server render: pass "initialState" in renderOnServer\'s "store"',
    );
  }
}

export function providerOf<Node>(binding: Binding): (props: StoreProviderProps<Node>) => Node {
  const { host, context: { Provider }, containerOptions } = binding;

  /** As the first child, its effects come before those of the app's components. */
  function BeforeChildren(props: { store: Store; isRoot: boolean; configure(): void }): null {
    const { store, isRoot, configure } = props;
    host.useCommit(configure);
    host.useCommit(() => isRoot ? setDefaultClient(store.queryClient) : undefined, [store]);
    return null;
  }

  return function StoreProvider(props) {
    const isRoot = !host.useContext(binding.context) && !containerOptions;
    check(props, isRoot);
    const options = { ...containerOptions, ...props.options };
    const store = useOwnStore(host, {
      given: props.store,
      owner: binding,
      isRoot,
      options: () => props.devtools ?? isRoot ? withDevtools(options) : options,
    });
    const { context = options.context, defaultOptions = options.defaultOptions } = props;
    const configure = () => {
      if ("context" in props || context !== undefined) store.context = context;
      if (defaultOptions) store.defaultOptions = defaultOptions;
    };
    // Children bind their actions during the first render. Later values wait for their commit.
    host.useMemo(configure, [store]);
    const first = host.createElement(BeforeChildren, { store, isRoot, configure });
    return host.createElement(Provider, { value: store }, first, props.children) as Node;
  };
}
