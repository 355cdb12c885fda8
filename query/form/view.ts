import type { FormEngine } from "./engine.ts";
import type { FieldState, Form, FormState } from "./form_api.ts";
import { pathOf } from "./form_data.ts";
import { isWithin, looksEqual, valueAt } from "./tree.ts";
import { FORM_ERROR } from "./validation.ts";

/** Gives one piece of state: as it is now for a live form, as first read for a snapshot. */
export type Read = <T>(key: string, select: () => T) => T;

/** Runtimes and renderers probe any object for these, and must not find a field. */
const PROBES = ["then", "toJSON", "$$typeof"];

/** Returns a function that makes views of the engine. All of them share the same methods. */
export function createViews(
  engine: FormEngine,
  dispose: () => void,
): <Input, Output>(read: Read) => Form<Input, Output> {
  const { values, errors } = engine;
  const fields = new Proxy({}, { get: (_, name) => typeof name === "string" ? name : undefined });
  const setFieldError = (name: string, message?: string) => errors.set(canonical(name), message);
  const methodsOf = memoize((name) => ({
    setValue: (value: unknown) => engine.setValue(name, value),
    reset: () => engine.resetField(name),
  }));

  return <Input, Output>(read: Read) => {
    const field = memoize((name): object => {
      const value = () => valueAt(values.current.value, name);
      const state: FieldState<unknown> = {
        ...methodsOf(name),
        get value() {
          return read(`value ${name}`, value);
        },
        get error() {
          return read(`error ${name}`, () => errors.get(name));
        },
        get dirty() {
          const baseline = () => valueAt(values.baseline.value, name);
          return read(`dirty ${name}`, () => !looksEqual(value(), baseline()));
        },
        get touched() {
          const touched = () => engine.touched.value.some((other) => isWithin(other, name));
          return read(`touched ${name}`, touched);
        },
      };
      return withFields(state, (key) => field(`${name}.${key}`));
    });

    const state: Record<Exclude<keyof FormState<Input, Output>, "_form">, unknown> = {
      get action() {
        return read("action", () => engine.action);
      },
      get errors() {
        return read("errors", () => errors.all.value);
      },
      get submitting() {
        return read("submitting", () => engine.submitting.value);
      },
      get validating() {
        return read("validating", () => engine.validating.value);
      },
      get dirty() {
        return read("dirty", () => !looksEqual(values.current.value, values.baseline.value));
      },
      get valid() {
        return read("valid", () => Object.keys(errors.all.value).every((it) => it === FORM_ERROR));
      },
      method: "POST",
      onSubmit: engine.onSubmit,
      ref: engine.ref,
      submit: engine.submit,
      reset: engine.reset,
      field: (name: string) => field(canonical(name)),
      fields,
      setFieldError,
      dispose,
    };
    return withFields(state, field) as Form<Input, Output>;
  };
}

const canonical = (name: string) => pathOf(name).join(".");

/** Answers for any property that `members` lacks. */
function withFields(members: object, fieldOf: (key: string) => unknown): object {
  return new Proxy(members, {
    get(members, key) {
      const isField = typeof key === "string" && !(key in members) && !PROBES.includes(key);
      return isField ? fieldOf(key) : Reflect.get(members, key);
    },
  });
}

function memoize<T>(create: (name: string) => T): (name: string) => T {
  const made = new Map<string, T>();
  return (name) => made.get(name) ?? made.set(name, create(name)).get(name)!;
}
