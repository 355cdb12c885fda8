// Decorators that act before and after a call.
import { after, isThenable } from "../engine/after.ts";
import { functionsOf } from "../engine/blueprint.ts";
import { check } from "../engine/validation.ts";
import type { ActionContext } from "./action.ts";
import { type AnyMethod, type Decorator, decorator, type Interceptor } from "./decorator.ts";
import type { Untyped } from "./query.ts";

/** What a custom decorator does. After an async method, a promise that a hook returns is awaited. */
export interface InterceptHooks {
  /** Runs before the call. */
  onBefore?(...args: Untyped[]): unknown;
  /** Runs after the body has succeeded. */
  onSuccess?(result: Untyped, ...args: Untyped[]): unknown;
  /** Hears of a failure, which still reaches the caller. */
  onError?(error: unknown, ...args: Untyped[]): unknown;
  /** Runs last, whatever the outcome. */
  onSettled?(...args: Untyped[]): unknown;
  /** Takes the call over: `execute` runs the method. Without that, the call is no success. */
  intercept?(execute: AnyMethod, args: Untyped[]): unknown;
}

function rethrow(error: unknown): never {
  throw error;
}

function interceptorOf(hooks: InterceptHooks): Interceptor {
  return (execute, args, call) => {
    let isAsync = false;
    /** A sync method stays sync, even if its hook is not. */
    const then = (hook: () => unknown, next: () => unknown) =>
      isAsync ? after(hook, next) : (hook(), next());
    const run = () => {
      hooks.onBefore?.(...args);
      const result = hooks.intercept ? hooks.intercept(execute, args) : execute(...args);
      isAsync = isThenable(result);
      return result;
    };
    return after(
      () =>
        after(
          run,
          (result) =>
            then(() => call.succeeded && hooks.onSuccess?.(result, ...args), () => result),
          (error) => then(() => hooks.onError?.(error, ...args), () => rethrow(error)),
        ),
      (result) => then(() => hooks.onSettled?.(...args), () => result),
      (error) => then(() => hooks.onSettled?.(...args), () => rethrow(error)),
    );
  };
}

/**
 * Makes a decorator from hooks. A function in their place runs once per store and method, with
 * that store's `state` and `context`.
 */
export function intercept<Context = Record<string, unknown>>(
  hooks: InterceptHooks | ((context: ActionContext<Context>) => InterceptHooks),
): Decorator {
  return decorator((name, scope) => {
    if (typeof hooks !== "function") return interceptorOf(hooks);
    if (!scope) {
      throw new TypeError(
        `Cannot call "${name}": its interceptor needs a store, so get it from store.getActions`,
      );
    }
    return interceptorOf(hooks({ state: scope.state, context: scope.context as Context }));
  });
}

/** Runs `handler` after the method has succeeded. A denied call or a swallowed error is no success. */
export function OnSuccess(handler: (result: Untyped, ...args: Untyped[]) => unknown): Decorator {
  functionsOf({ handler }, "use OnSuccess");
  return intercept({ onSuccess: handler });
}

/** Hands a failure to `handler`. The call then gives undefined, unless `handler` throws. */
export function OnError(handler: (error: unknown, ...args: Untyped[]) => unknown): Decorator {
  functionsOf({ handler }, "use OnError");
  return intercept({
    intercept: (execute, args) =>
      after(
        () => execute(...args),
        (result) => result,
        (error) => after(() => handler(error, ...args), () => undefined),
      ),
  });
}

/** Options for {@linkcode Authorized}. */
export interface AuthorizedOptions {
  /** Whether the call may go on. */
  when(...args: Untyped[]): boolean | PromiseLike<boolean>;
  /** Runs in place of a call that may not. */
  onDeny?(...args: Untyped[]): unknown;
}

/** Guards a method. A denied call gives undefined. */
export function Authorized({ when, onDeny }: AuthorizedOptions): Decorator {
  functionsOf({ when }, "use Authorized");
  return intercept({
    intercept: (execute, args) =>
      after(
        () => when(...args),
        (allowed) => allowed ? execute(...args) : after(() => onDeny?.(...args), () => undefined),
      ),
  });
}

/** Logs each call with its arguments, its outcome and how long it took. */
export function Log(level: "info" | "debug" | "warn" = "info"): Decorator {
  if (!["info", "debug", "warn"].includes(level)) {
    throw new TypeError(
      `Cannot log: the level must be "info", "debug" or "warn", received "${level}"`,
    );
  }
  return decorator((name) => (execute, args) => {
    const start = performance.now();
    const log = (outcome: string, value: unknown) =>
      console[level](
        `${name} ${outcome} in ${(performance.now() - start).toFixed(1)} ms`,
        args,
        value,
      );
    return after(
      () => execute(...args),
      (result) => (log("ended", result), result),
      (error) => (log("failed", error), rethrow(error)),
    );
  });
}

/** The arguments of a method did not pass its {@linkcode Validate}. */
export class ValidationError extends Error {
  /** The class's name. */
  override name = "ValidationError";
  /** The message of each validator that failed. */
  readonly errors: Record<string, string>;

  /** Makes the error from the messages, by the validators' keys. */
  constructor(errors: Record<string, string>, options?: ErrorOptions) {
    super(Object.values(errors).join("; "), options);
    this.errors = errors;
  }
}

/** Checks the arguments, each by the validator in its position, and throws a {@linkcode ValidationError}. */
export function Validate(
  validators: Record<string, (value: Untyped) => boolean | string>,
): Decorator {
  functionsOf(validators, "use Validate");
  return intercept({
    onBefore(...args) {
      const failures = Object.entries(check(validators, (_, position) => args[position])).filter((
        [, message],
      ) => message !== null);
      if (failures.length > 0) {
        throw new ValidationError(Object.fromEntries(failures) as Record<string, string>);
      }
    },
  });
}
