// The state of an action's latest run. It knows of no renderer.

/** Options of `useAction`. The callbacks hear only of the latest run. */
export interface UseActionOptions<Data> {
  /** Called after a success. */
  onSuccess?: (data: Data) => void;
  /** Called after a failure. */
  onError?: (error: unknown) => void;
  /** Called after either of those. */
  onSettled?: (data: Data | undefined, error: unknown) => void;
  /** How long an asynchronous run may take before it shows as pending, in ms. Default: 300. */
  pendingDelay?: number;
}

/** The result of `useAction`. Its functions keep their identity. */
export interface UseActionResult<Args extends unknown[], Data> {
  /** Runs the action. A failure goes to `error` and is not thrown. */
  readonly run: (...args: Args) => void;
  /** Runs the action, and rejects with its failure. */
  readonly runAsync: (...args: Args) => Promise<Data>;
  /** Goes back to idle. A run in flight goes on, but no longer shows or calls back. */
  readonly reset: () => void;
  /** What the last run returned. */
  readonly data: Data | undefined;
  /** What the last run threw. */
  readonly error: unknown;
  /** Nothing has run since the start or the last `reset`. */
  readonly isIdle: boolean;
  /** A run has taken longer than `pendingDelay`. */
  readonly isPending: boolean;
  /** The last run returned. */
  readonly isSuccess: boolean;
  /** The last run threw. */
  readonly isError: boolean;
}

type Status = "idle" | "pending" | "success" | "error";

interface Settings {
  action: (...args: unknown[]) => unknown;
  options: UseActionOptions<unknown>;
}

export class ActionRunner {
  #settings: { readonly current: Settings };
  #listeners = new Set<() => void>();
  #latest: object | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #result: UseActionResult<unknown[], unknown>;

  constructor(settings: { readonly current: Settings }) {
    this.#settings = settings;
    this.#result = this.#resultOf("idle");
  }

  get = (): UseActionResult<unknown[], unknown> => this.#result;

  subscribe = (listener: () => void): () => void => {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  };

  /** Disowns the run in flight. */
  abandon = (): void => {
    this.#latest = undefined;
    clearTimeout(this.#timer);
  };

  #reset = (): void => {
    this.abandon();
    this.#show("idle");
  };

  #runAsync = async (...args: unknown[]): Promise<unknown> => {
    this.abandon();
    const run = this.#latest = {};
    const { action, options: { pendingDelay = 300 } } = this.#settings.current;
    let data;
    try {
      data = action(...args);
      if (typeof (data as PromiseLike<unknown>)?.then === "function") {
        if (this.#latest === run) {
          if (pendingDelay > 0) this.#timer = setTimeout(() => this.#show("pending"), pendingDelay);
          else this.#show("pending");
        }
        data = await data;
      }
    } catch (error) {
      this.#finish(run, "error", undefined, error);
      throw error;
    }
    this.#finish(run, "success", data);
    return data;
  };

  #run = (...args: unknown[]): void => void this.#runAsync(...args).catch(() => {});

  #finish(run: object, status: Status, data: unknown, error?: unknown): void {
    if (this.#latest !== run) return;
    this.abandon();
    this.#show(status, data, error);
    const { onSuccess, onError, onSettled } = this.#settings.current.options;
    for (
      const callback of [
        () => status === "success" ? onSuccess?.(data) : onError?.(error),
        () => onSettled?.(data, error),
      ]
    ) {
      try {
        callback();
      } catch (failure) {
        // A callback's bug is not the action's failure, and `run` would swallow it.
        console.error(failure);
      }
    }
  }

  #show(status: Status, data?: unknown, error?: unknown): void {
    this.#result = this.#resultOf(status, data, error);
    for (const listener of this.#listeners) listener();
  }

  #resultOf(status: Status, data?: unknown, error?: unknown): UseActionResult<unknown[], unknown> {
    return {
      run: this.#run,
      runAsync: this.#runAsync,
      reset: this.#reset,
      data,
      error,
      isIdle: status === "idle",
      isPending: status === "pending",
      isSuccess: status === "success",
      isError: status === "error",
    };
  }
}
