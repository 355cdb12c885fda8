// A model as one immutable object: its state, its views and its functions.
import { batch, computed, type ReadonlySignal, signal } from "@preact/signals-core";
import { unwrap } from "../state/adopt.ts";
import type { Fields } from "../state/containers.ts";
import type { Live } from "../state/node.ts";
import type { Model } from "./model.ts";
import { select } from "./selection.ts";

/** Builds the object. Views are worked out when read, and `values` remembers them. */
function buildApi(
  model: Model,
  state: Fields,
  values: Map<string, unknown>,
  compute: (name: string) => unknown,
): Fields {
  const api = { ...state, ...model.members };
  for (const name of model.views.keys()) {
    Object.defineProperty(api, name, {
      enumerable: true,
      get: () => values.has(name) ? values.get(name) : values.set(name, compute(name)).get(name),
    });
  }
  return Object.freeze(api);
}

/** Runs a view against `api` and its `state`, which are no longer the model's present ones. */
function viewOfPast(
  model: Model,
  name: string,
  api: Fields,
  state: Fields,
  capture: (live: Live) => unknown,
): unknown {
  const $models = Object.fromEntries(model.children.map((child) => [child.name, capture(child)]));
  const rest = {
    ...$models,
    $models,
    $views: api,
    $state: state,
    $rawState: state,
    $isolate: (read: (state: Fields) => unknown) => read(state),
  };
  const self = Object.create(api, Object.getOwnPropertyDescriptors(rest));
  return unwrap(model.views.get(name)!.call(self, self), capture);
}

/** The model's API as of its first state, before storage or any action changed it. */
export function initialApi(model: Model): Fields {
  const state = model.initialState;
  const api: Fields = buildApi(
    model,
    state,
    new Map(),
    (name) => viewOfPast(model, name, api, state, (live) => live.initial?.() ?? live.capture()),
  );
  return api;
}

/**
 * The model's present API. It is a new object when the state changes, or a view that was ever
 * read from it does. A view that nobody reads is never worked out.
 */
export function latestApi(model: Model): ReadonlySignal<Fields> {
  const used = signal(new Map<string, ReadonlySignal<unknown>>());
  let last: { state: Fields; values: Map<string, unknown>; api: Fields } | undefined;

  const latest: ReadonlySignal<Fields> = computed(() => {
    const state = model.capture();
    const values = new Map<string, unknown>();
    for (const [name, view] of used.value) {
      try {
        values.set(name, view.value);
      } catch {
        // Thrown again at whoever reads that view.
      }
    }
    if (
      last?.state === state && last.values.size === values.size &&
      [...values].every(([name, value]) => Object.is(value, last!.values.get(name)))
    ) return last.api;

    const api: Fields = buildApi(model, state, values, (name) => {
      if (api !== latest.peek()) {
        return viewOfPast(model, name, api, state, (live) => live.select?.() ?? live.capture());
      }
      const view = used.peek().get(name) ?? select(() => model.instance[name]);
      return batch(() => {
        used.value = new Map(used.peek()).set(name, view);
        return values.set(name, view.peek()).get(name);
      });
    });
    last = { state, values, api };
    return api;
  });
  return latest;
}
