// Keeps parts of a store's state and one storage key in step. All three spellings use it.
import { untracked } from "@preact/signals-core";
import { getDefaultClient } from "@weft/query";
import { runAction } from "../engine/actions.ts";
import { after, isThenable } from "../engine/after.ts";
import type { StoreEngine } from "../engine/store.ts";
import { deepEqual, type Fields, isPlainObject } from "../state/containers.ts";
import { type Codec, defaultCodec } from "./format.ts";
import { mergeChanges, withDefaults } from "./merge.ts";
import { listen, type PersistSettings, type PersistStorage, resolveStorage } from "./storage.ts";

export interface PersisterOptions extends PersistSettings {
  key: string;
  codec?: Codec;
  /** Each part is an object of fields, whatever `validate` says. */
  holdsFields?: boolean;
  migrate?(state: Fields, version: number): unknown;
  validate?(value: unknown, name: string): boolean;
}

/** Something that is persisted under a name: a model, or a field. */
export interface Part {
  /** Returns a snapshot. */
  read(): unknown;
  write(value: unknown): void;
}

interface Tracked extends Part {
  defaults: unknown;
  /** The value that storage was last known to have. A difference from it is a local change. */
  synced: unknown;
}

/** Work that yields what storage returns, and so is synchronous when the storage is. */
type Steps = Generator<unknown, void, unknown>;

const MAX_DELAY = 2 ** 31 - 1;

function checkOptions({ key, version = 0, throttle = 0, timeout = 0 }: PersisterOptions): void {
  if (typeof key !== "string" || !key) {
    throw new TypeError(
      `Cannot persist: "key" must be a non-empty string, received ${JSON.stringify(key)}`,
    );
  }
  if (!Number.isSafeInteger(version)) {
    throw new TypeError(
      `Cannot persist "${key}": "version" must be an integer, received ${version}`,
    );
  }
  for (const [name, delay] of Object.entries({ throttle, timeout })) {
    if (delay >= 0 && delay <= MAX_DELAY) continue;
    throw new RangeError(
      `Cannot persist "${key}": "${name}" must be from 0 to ${MAX_DELAY} ms, received ${delay}`,
    );
  }
}

/** Turns the migration of a persister's only part into that of its whole state. */
export function migratePart(
  name: string,
  migrate: ((value: unknown, version: number) => unknown) | undefined,
): PersisterOptions["migrate"] {
  const toState = (value: unknown) => value === undefined ? value : { [name]: value };
  return migrate && ((state, version) => after(() => migrate(state[name], version), toState));
}

export class Persister {
  readonly #store: StoreEngine;
  readonly #options: PersisterOptions;
  readonly #storage: PersistStorage;
  readonly #parts = new Map<string, Tracked>();
  /** What storage holds, with the parts that this store has not used. */
  #stored: Fields = {};
  #text: string | null = null;
  #migrated = false;
  /** What is still to do. One round runs at a time, so no write overtakes a read. */
  #wanted = { read: false, remove: false };
  #busy = false;
  /** The text was changed or cleared after this round began, so what it reads does not count. */
  #isOutdated = false;
  #closed = false;
  #throttle: ReturnType<typeof setTimeout> | undefined;
  #deadline: ReturnType<typeof setTimeout> | undefined;
  #stopListening: (() => void) | undefined;
  #stopFlushing: (() => void) | undefined;

  constructor(store: StoreEngine, options: PersisterOptions) {
    checkOptions(options);
    this.#store = store;
    this.#options = options;
    this.#storage = resolveStorage(options.storage);
    if (store.mode === "server") return;
    this.#stopListening = this.#storage.subscribe?.(options.key, () => {
      this.#isOutdated = true;
      this.#sync();
    });
    // A phone may end a hidden page without another event.
    if (options.throttle) {
      this.#stopFlushing = listen(["visibilitychange", "pagehide"], this.#flush);
    }
    store.cleanups.add(this.close);
    this.#sync();
  }

  /** Starts to persist `part`, which gets its stored value as soon as that is known. */
  add(name: string, part: Part): void {
    const defaults = part.read();
    const tracked = { ...part, defaults, synced: defaults };
    this.#parts.set(name, tracked);
    this.#receive(name, tracked);
  }

  /** To be called when a part may have changed. */
  save(): void {
    // A chunk belongs to no request, yet a server render may write to it.
    if (this.#closed || getDefaultClient().isServer) return;
    if (this.#store.mode === "server" || this.#throttle !== undefined || !this.#hasChanges()) {
      return;
    }
    const { throttle } = this.#options;
    if (throttle) this.#throttle = setTimeout(this.#flush, throttle);
    else this.#sync();
  }

  /** Removes what is stored. The parts' present values become their defaults. */
  clear(): void {
    if (this.#store.mode === "server") return;
    this.#stored = {};
    this.#migrated = false;
    for (const part of this.#parts.values()) part.synced = part.defaults = part.read();
    this.#wanted.remove = this.#isOutdated = true;
    this.#sync();
  }

  /** Makes the write that is pending, and stops. */
  close = (): void => {
    if (!this.#store.cleanups.delete(this.close)) return;
    this.#closed = true;
    this.#stopListening?.();
    this.#stopFlushing?.();
    clearTimeout(this.#deadline);
    this.#flush();
  };

  #hasChanges(): boolean {
    return untracked(() =>
      [...this.#parts.values()].some((part) => !deepEqual(part.read(), part.synced))
    );
  }

  #flush = (): void => {
    clearTimeout(this.#throttle);
    this.#throttle = undefined;
    if (this.#hasChanges()) this.#sync();
  };

  #sync(): void {
    this.#wanted.read = true;
    if (this.#busy) return;
    this.#busy = true;
    const round = untracked(() => this.#drive(this.#rounds()));
    this.#store.loading.add(round);
    round.then(() => this.#store.loading.delete(round));
  }

  /** Runs `steps`, waiting only for those that yield a promise. */
  async #drive(steps: Steps): Promise<void> {
    for (let step = steps.next(); !step.done;) {
      let answer = step.value;
      try {
        if (isThenable(answer)) answer = await this.#inTime(answer);
      } catch (error) {
        step = steps.throw(error);
        continue;
      }
      step = steps.next(answer);
    }
  }

  #inTime(answer: unknown): Promise<unknown> {
    const { timeout = 10_000 } = this.#options;
    return new Promise((resolve, reject) => {
      Promise.resolve(answer).then(resolve, reject);
      if (this.#closed) return;
      this.#deadline = setTimeout(
        () => reject(new Error(`no answer came in ${timeout} ms`)),
        timeout,
      );
    }).finally(() => clearTimeout(this.#deadline));
  }

  *#rounds(): Steps {
    const wanted = this.#wanted;
    try {
      while (wanted.read) {
        wanted.read = this.#isOutdated = false;
        let action = "remove";
        try {
          if (wanted.remove) {
            wanted.remove = false;
            yield this.#storage.removeItem(this.#options.key);
            this.#text = null;
          }
          // Reading before each write keeps what another tab stored, even if no event said so.
          action = "read";
          yield* this.#read();
          action = "write";
          if (!this.#isOutdated && this.#throttle === undefined) yield* this.#write();
        } catch (cause) {
          this.#report(action, cause);
        }
        // This round may have written the changes that asked for another.
        wanted.read &&= this.#isOutdated || this.#hasChanges();
      }
    } finally {
      this.#busy = false;
    }
  }

  *#read(): Steps {
    const { key, codec = defaultCodec, version = 0, migrate } = this.#options;
    const text = (yield this.#storage.getItem(key)) as string | null ?? null;
    if (text === this.#text || this.#isOutdated) return;
    let stored = { version, state: {} as Fields };
    try {
      if (text !== null) stored = codec.decode(text);
      if (stored.version < version && migrate) {
        const state = yield migrate(stored.state, stored.version);
        if (!isPlainObject(state)) {
          throw new TypeError(`"migrate" must return the state, received ${state}`);
        }
        stored.state = state;
      }
    } catch (cause) {
      // Memory keeps what it has, and the next change replaces the bad text.
      this.#text = text;
      return this.#report("read", cause);
    }
    if (stored.version > version) {
      throw new Error(`a version later than ${version} stored it, so it is left as it is`);
    }
    if (this.#isOutdated) return;
    this.#text = text;
    this.#stored = stored.state;
    this.#migrated = stored.version < version;
    runAction(() => this.#parts.forEach((part, name) => this.#receive(name, part)));
  }

  *#write(): Steps {
    if (!this.#migrated && !this.#hasChanges()) return;
    const { key, codec = defaultCodec, version = 0 } = this.#options;
    const parts = [...this.#parts].map(([name, part]) => [name, part.read()] as const);
    const state = { ...this.#stored, ...Object.fromEntries(parts) };
    const text = codec.encode({ version, state });
    yield this.#storage.setItem(key, text);
    if (this.#wanted.remove) return;
    this.#text = text;
    this.#stored = state;
    this.#migrated = false;
    for (const [name, value] of parts) this.#parts.get(name)!.synced = value;
  }

  /** Takes a part's stored value into memory, except where memory has changed since. */
  #receive(name: string, part: Tracked): void {
    const remote = this.#storedValue(name, part.defaults);
    const local = part.read();
    const merged = mergeChanges(part.synced, local, remote);
    part.synced = remote;
    if (!deepEqual(merged, local)) part.write(merged);
  }

  /** What is usable of a part's stored value, with `defaults` for the rest. */
  #storedValue(name: string, defaults: unknown): unknown {
    if (!Object.hasOwn(this.#stored, name)) return defaults;
    const { validate, holdsFields } = this.#options;
    const value = this.#stored[name];
    const report = (problem: string) => this.#report("read", new TypeError(problem));
    try {
      if (holdsFields && !isPlainObject(value)) report(`${name} must be an object`);
      else if (validate && !validate(value, name)) report(`"validate" refused ${name}`);
      else return withDefaults(defaults, value, validate ? undefined : report, name);
    } catch (cause) {
      this.#report("read", cause);
    }
    return defaults;
  }

  #report(action: string, cause: unknown): void {
    const { key, writeFailHandler } = this.#options;
    const reason = cause instanceof Error ? cause.message : cause;
    const error = new Error(`Cannot ${action} persisted state "${key}": ${reason}`, { cause });
    if (action === "write" && writeFailHandler) writeFailHandler(error);
    else this.#store.report(error);
  }
}
