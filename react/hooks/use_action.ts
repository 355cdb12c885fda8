import type { DefinitionRef } from "@weft/model";
import type { Binding } from "../provider.ts";
import { ActionRunner, type UseActionOptions, type UseActionResult } from "./action_runner.ts";
import { createTracker } from "./tracking.ts";
import { useLatest } from "./use_latest.ts";
import { useResolved } from "./use_resolved.ts";

/** The type of `useAction`. */
export type UseAction = <Args extends unknown[], Returned>(
  action: ((...args: Args) => Returned) | DefinitionRef<(...args: Args) => Returned>,
  options?: UseActionOptions<Awaited<Returned>>,
) => UseActionResult<Args, Awaited<Returned>>;

export function actionHook(binding: Binding): UseAction {
  const { host } = binding;
  return function useAction(target: unknown, options: UseActionOptions<unknown> = {}) {
    const action = useResolved(binding, "useAction", target) as (...args: unknown[]) => unknown;
    if (typeof action !== "function") {
      throw new TypeError(`Cannot call useAction: expected an action, received ${typeof action}`);
    }
    const settings = useLatest(host, { action, options });
    const [source] = host.useState(() => {
      const runner = new ActionRunner(settings);
      const show = createTracker();
      return { runner, get: () => show(runner.get()) };
    });
    host.useCommit(() => source.runner.abandon, []);
    return host.useSyncExternalStore(source.runner.subscribe, source.get, source.get);
  } as UseAction;
}
