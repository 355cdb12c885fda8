import { signal, untracked } from "@preact/signals-core";
import type { QueryEntry } from "@weft/query";
import { runAction } from "../engine/actions.ts";
import type { Fields } from "../state/containers.ts";
import type { ConnectionStatus, QueryCallOptions, RealtimeQueryOptions } from "./query.ts";
import { type EntryState, messageOf, QueryField } from "./query_field.ts";

interface Connection {
  status: ConnectionStatus;
  /** The message that the subscription reported last. */
  error?: string;
}

export class RealtimeField extends QueryField {
  readonly #connection = signal<Connection>({ status: "disconnected" });
  /** The entry that the latest `.query()` wants followed, and what ends that once it is. */
  #subscription: { entry: QueryEntry; cleanup?: () => void } | undefined;

  override methods(): Fields {
    return { ...super.methods(), unsubscribe: () => runAction(() => this.#unsubscribe()) };
  }

  override flagsOf(state: EntryState): Fields {
    const { status, error } = this.#connection.value;
    return {
      ...super.flagsOf(state),
      ...error !== undefined && { error, isError: true, isSuccess: false },
      connectionStatus: status,
      isConnected: status === "connected",
    };
  }

  override initial(): Fields {
    return Object.freeze({
      ...super.initial(),
      connectionStatus: "disconnected",
      isConnected: false,
    });
  }

  override query(
    arg: unknown,
    options: QueryCallOptions<unknown> = {},
    subscribes = true,
  ): Promise<unknown> {
    return this.request(async (entry) => {
      if (subscribes && this.#subscription?.entry !== entry) {
        this.#unsubscribe();
        this.#subscription = { entry };
      }
      const data = await this.load(entry, options);
      if (this.#subscription?.entry === entry) runAction(() => this.#subscribe());
      return data;
    }, { arg, placeholderData: options.placeholderData });
  }

  override refetch(): Promise<unknown> {
    return this.query(undefined, { force: true }, false);
  }

  override stop(): void {
    super.stop();
    this.#unsubscribe();
  }

  #report(status: ConnectionStatus = this.#connection.peek().status, error?: string): void {
    const before = this.#connection.peek();
    if (before.status === status && before.error === error) return;
    this.#connection.value = { status, error };
    this.model.touch();
  }

  #subscribe(): void {
    const subscription = this.#subscription!;
    if (subscription.cleanup) return this.#report();
    if (this.model.store.mode === "server") return;
    const whileCurrent = <T>(callback: (value: T) => void) => (value?: T) => {
      if (this.#subscription === subscription) runAction(() => callback(value!));
    };
    const set = (data: unknown) => {
      this.set(data);
      this.#report();
    };
    this.#report("connecting");
    try {
      const cleanup = (this.options as RealtimeQueryOptions<unknown, unknown>).subscribe({
        set: whileCurrent(set),
        update: whileCurrent((updater: (previous: unknown) => unknown) =>
          set(updater(this.capture().data))
        ),
        // The failure shows in `error`, and nobody is there to catch it.
        refetch: whileCurrent(() => this.refetch().catch(() => {})),
        onStatus: whileCurrent((status: ConnectionStatus) =>
          this.#report(status, status === "connected" ? undefined : this.#connection.peek().error)
        ),
        onError: whileCurrent((error) => this.#report(undefined, messageOf(error))),
      }, this.arg);
      subscription.cleanup = () => cleanup?.();
      if (this.#subscription !== subscription) subscription.cleanup();
    } catch (error) {
      this.#report("disconnected", messageOf(error));
      throw error;
    }
  }

  #unsubscribe(): void {
    const cleanup = this.#subscription?.cleanup;
    this.#subscription = undefined;
    this.#report("disconnected");
    if (cleanup) untracked(cleanup);
  }
}
