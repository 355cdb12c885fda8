import { createFormController, type form } from "@weft/query/form";
import type { Host } from "../host.ts";

/** The type of `useForm`, which takes and gives what `form` does. */
export type UseForm = typeof form;

export function formHook(host: Host): UseForm {
  return function useForm(method: (...args: never[]) => unknown, options = {}) {
    const [controller] = host.useState(() =>
      host.untracked(() => createFormController(method, options))
    );
    host.useEffect(() => controller.setOptions(options, method));
    host.useEffect(controller.start, []);
    const { subscribe, getSnapshot } = controller;
    return host.useSyncExternalStore(subscribe, getSnapshot, getSnapshot);
  } as unknown as UseForm;
}
