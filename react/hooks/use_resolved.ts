import { type Binding, missingProvider } from "../provider.ts";

/** The provider's action or query for a definition ref. Anything else is returned as it is. */
export function useResolved(binding: Binding, hook: string, target: unknown): unknown {
  const store = binding.host.useContext(binding.context);
  if (store) return store.resolve(target);
  if (Object.hasOwn(Object(target), "definition")) throw missingProvider(binding, hook);
  return target;
}
