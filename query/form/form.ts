import { effect, type ReadonlySignal, untracked } from "@preact/signals-core";
import { FormEngine } from "./engine.ts";
import type { Form } from "./form_api.ts";
import type { FormMethod, FormOptions, FormSuccess } from "./options.ts";
import type { Setup } from "./setup.ts";
import { stable } from "./values.ts";
import { createViews } from "./view.ts";

/** A form together with what a renderer's hook needs in order to own it. */
export interface FormController<Input, Output> {
  /** The live form, whose properties read signals. */
  readonly form: Form<Input, Output>;
  /** Lets the form look for its element. Returns the function that stops it; it can start again. */
  readonly start: () => () => void;
  /** Calls `listener` when something that was read from the snapshot changes. */
  readonly subscribe: (listener: () => void) => () => void;
  /**
   * A form in which each property keeps the value that it had when it was first read. The same
   * object is returned until one of those values is out of date.
   */
  readonly getSnapshot: () => Form<Input, Output>;
  /** Replaces the options, and the method if given. Another `id` resets the form. */
  readonly setOptions: (
    options: FormOptions<Input, Output>,
    method?: (...args: never[]) => unknown,
  ) => void;
}

/** Creates a form with no side effect, for a renderer's hook. Apps call {@linkcode form}. */
export function createFormController<Input, Output>(
  method: (...args: never[]) => unknown,
  options: FormOptions<Input, Output> = {},
): FormController<Input, Output> {
  const engine = new FormEngine({ method, options } as Setup);
  let stop: (() => void) | undefined;
  const createView = createViews(engine, () => {
    stop?.();
    engine.ref(null);
  });

  // One signal for each piece of state, so that a reader hears only of what it reads.
  const pieces = new Map<string, ReadonlySignal<unknown>>();
  const piece = <T>(key: string, select: () => T) => {
    if (!pieces.has(key)) pieces.set(key, stable(select));
    return pieces.get(key) as ReadonlySignal<T>;
  };

  const takeSnapshot = () => {
    const pinned = new Map<ReadonlySignal<unknown>, unknown>();
    const view = createView<Input, Output>((key, select) => {
      const source = piece(key, select);
      if (!pinned.has(source)) pinned.set(source, source.peek());
      return pinned.get(source) as ReturnType<typeof select>;
    });
    const isCurrent = () => [...pinned].every(([it, value]) => Object.is(it.peek(), value));
    return { view, isCurrent };
  };
  let snapshot = takeSnapshot();
  const getSnapshot = () => (snapshot = snapshot.isCurrent() ? snapshot : takeSnapshot()).view;

  return {
    form: createView((key, select) => piece(key, select).value),
    start: () => stop = engine.start(),
    getSnapshot,
    subscribe(listener) {
      let seen = getSnapshot();
      return effect(() => {
        engine.track();
        const previous = seen;
        seen = getSnapshot();
        if (seen !== previous) untracked(listener);
      });
    },
    setOptions(options, next = method) {
      method = next;
      engine.configure({ method, options } as Setup);
    },
  };
}

/**
 * Connects an HTML form to a function, usually a contract's method. Every property is read through
 * a signal. Call it in code that runs once; in a component, use `useForm`.
 */
export function form<Input extends object | undefined, Returned>(
  method: (input: Input) => Returned,
  options?: FormOptions<Input, FormSuccess<Returned>> & { id?: undefined },
): Form<Input, FormSuccess<Returned>>;
/** Connects an HTML form to a method that takes `(id, input)`, for the row that `id` names. */
export function form<
  Id extends string | number | bigint,
  Input extends object | undefined,
  Returned,
>(
  method: (id: Id, input: Input) => Returned,
  options?: FormOptions<Input, FormSuccess<Returned>> & { id?: NoInfer<Id> },
): Form<Input, FormSuccess<Returned>>;
/** Connects an HTML form to a route with path parameters, which `id` holds. */
export function form<Id, Input extends object | undefined, Returned>(
  method: (id: Id, input: Input) => Returned,
  options: FormOptions<Input, FormSuccess<Returned>> & { id: NoInfer<Id> },
): Form<Input, FormSuccess<Returned>>;
export function form<Input, Output>(
  method: FormMethod,
  options?: FormOptions<Input, Output>,
): Form<Input, Output> {
  const controller = createFormController(method, options);
  controller.start();
  return controller.form;
}
