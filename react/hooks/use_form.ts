import {
  createFormController,
  type Form,
  type FormOptions,
  type FormSuccess,
} from "@weft/query/form";
import type { Host } from "../host.ts";

/** The type of `useForm`. */
export interface UseForm {
  /** A form that submits to `method`, such as `api.tasks.create`. */
  <Input extends object, Returned>(
    method: (input: Input) => Returned,
    options?: FormOptions<Input, FormSuccess<Returned>>,
  ): Form<Input, FormSuccess<Returned>>;
  /** A form that submits to a method that takes `(id, input)`, for the row that `id` names. */
  <Input extends object, Returned>(
    method: (id: never, input: Input) => Returned,
    options?: FormOptions<Input, FormSuccess<Returned>>,
  ): Form<Input, FormSuccess<Returned>>;
}

export function formHook(host: Host): UseForm {
  return function useForm(method: (...args: never[]) => unknown, options = {}) {
    const [controller] = host.useState(() =>
      host.untracked(() => createFormController(method, options))
    );
    host.useEffect(() => controller.setOptions(options, method));
    host.useEffect(controller.start, []);
    const { subscribe, getSnapshot } = controller;
    return host.useSyncExternalStore(subscribe, getSnapshot, getSnapshot);
  } as UseForm;
}
