import type { Codec } from "../persistence/format.ts";
import { migratePart, Persister } from "../persistence/persister.ts";
import type { FieldPersistOptions } from "../persistence/storage.ts";
import { snapshot } from "../state/adopt.ts";
import { Field } from "./field.ts";

/** Options for {@linkcode persist}. */
export interface PersistFieldOptions<T> extends FieldPersistOptions<T> {
  /** The storage key. */
  key: string;
  /** The value until one is stored. */
  defaultValue: T;
}

function codecOf(
  { key, serialize, deserialize, version }: PersistFieldOptions<unknown>,
): Codec | undefined {
  if (!serialize && !deserialize) return;
  if (!serialize || !deserialize || version) {
    throw new TypeError(
      `Cannot persist "${key}": "serialize" and "deserialize" go together, and leave no room for a "version"`,
    );
  }
  return {
    encode: ({ state }) => serialize(state.value),
    decode: (text) => ({ version: 0, state: { value: deserialize(text) } }),
  };
}

/** Declares a field of a `model` that is kept in storage and follows other tabs. */
export function persist<T>(options: PersistFieldOptions<T>): T {
  return new Field((model, name) => {
    if (model.detached) return;
    const settings = {
      ...model.store.defaultOptions?.persist,
      ...options as PersistFieldOptions<unknown>,
    };
    const persister = new Persister(model.store, {
      ...settings,
      codec: codecOf(settings),
      migrate: migratePart("value", settings.migrate),
    });
    persister.add("value", {
      read: () => snapshot(model.instance[name]),
      write: (value) => model.instance[name] = value,
    });
    model.subscribe(() => persister.save());
    model.resets.push(() => persister.clear());
  }, { value: options.defaultValue }) as T;
}
