import { effect } from "@preact/signals-core";
import { createStore, defineModel, type ModelMembers } from "@weft/model";
import type { PersistStorage } from "@weft/model/plugins";

/** An instance of a model that has only `state`. */
export function modelWith<State extends object>(state: State): State & ModelMembers<State> {
  return createStore().getModel(defineModel({ name: "test", state })) as never;
}

/** Every value that an effect sees `read` give. */
export function record<T>(read: () => T): T[] {
  const seen: T[] = [];
  effect(() => void seen.push(read()));
  return seen;
}

/** Lets promise callbacks run, without a timer. */
export async function settled(): Promise<void> {
  for (let i = 0; i < 50; i++) await undefined;
}

export interface Request<T> {
  args: unknown[];
  resolve(value: T): void;
  reject(error: unknown): void;
}

/** A function whose calls stay pending until the test answers them. */
export function manual<T>(): ((...args: unknown[]) => Promise<T>) & { calls: Request<T>[] } {
  const calls: Request<T>[] = [];
  const call = (...args: unknown[]) =>
    new Promise<T>((resolve, reject) => calls.push({ args, resolve, reject }));
  return Object.assign(call, { calls });
}

/** One browser's storage. As there, a tab hears only of the other tabs' writes. */
export class Disk {
  readonly texts = new Map<string, string>();
  readonly listeners = new Map<() => void, PersistStorage>();
  writes = 0;

  tab({ hears = true } = {}): PersistStorage {
    const announce = () => this.listeners.forEach((owner, listener) => owner !== tab && listener());
    const tab: PersistStorage = {
      getItem: (key) => this.texts.get(key),
      setItem: (key, text) => (this.writes++, this.texts.set(key, text), announce()),
      removeItem: (key) => (this.texts.delete(key), announce()),
      subscribe: (_, listener) => {
        if (hears) this.listeners.set(listener, tab);
        return () => this.listeners.delete(listener);
      },
    };
    return tab;
  }
}

/** Runs `body` with a global replaced. */
export async function withGlobal(
  name: PropertyKey,
  value: unknown,
  body: () => unknown,
): Promise<void> {
  const original = Object.getOwnPropertyDescriptor(globalThis, name);
  Object.defineProperty(globalThis, name, { value, configurable: true });
  try {
    await body();
  } finally {
    if (original) Object.defineProperty(globalThis, name, original);
    else Reflect.deleteProperty(globalThis, name);
  }
}

/** Runs `body`, and counts the timers that it started and neither cleared nor saw fire. */
export async function timersLeftBy(body: () => unknown): Promise<number> {
  const { setTimeout: start, clearTimeout: clear } = globalThis;
  const pending = new Set<ReturnType<typeof start>>();
  const tracking = (callback: () => void, delay: number) => {
    const timer = start(() => (pending.delete(timer), callback()), delay);
    pending.add(timer);
    return timer;
  };
  const clearing = (timer: ReturnType<typeof start>) => (pending.delete(timer), clear(timer));
  await withGlobal("setTimeout", tracking, () => withGlobal("clearTimeout", clearing, body));
  pending.forEach((timer) => clear(timer));
  return pending.size;
}
