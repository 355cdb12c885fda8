// What makes one wrapper work as a standard decorator, a legacy decorator and a plain function.
import { runAction } from "../engine/actions.ts";
import { after } from "../engine/after.ts";
import type { StoreEngine } from "../engine/store.ts";
import type { ActionContext } from "./action.ts";

/** Any function. */
// deno-lint-ignore no-explicit-any
export type AnyMethod = (...args: any[]) => any;

/** Any class. */
// deno-lint-ignore no-explicit-any
export type AnyClass = abstract new (...args: any[]) => object;

/** Wraps a method, or each method of a class, with or without decorator syntax. */
export interface Decorator {
  /** Wraps a function, a method or a class. */
  <Target extends AnyMethod | AnyClass>(
    target: Target,
    context?: ClassMethodDecoratorContext | ClassDecoratorContext,
  ): Target;
  /** Wraps the function that a class field holds. */
  (
    target: undefined,
    context: ClassFieldDecoratorContext,
  ): <Method extends AnyMethod>(method: Method) => Method;
  /** Wraps a method under `experimentalDecorators`. */
  <Method extends AnyMethod>(
    target: object,
    key: string | symbol,
    descriptor: TypedPropertyDescriptor<Method>,
  ): TypedPropertyDescriptor<Method>;
}

/** The store that a set of actions is bound to. */
export interface Scope extends ActionContext {
  store: StoreEngine;
}

/** One call, as all the wrappers of a method see it. */
export interface Call {
  /** The body ran to its end, and nothing has thrown since. */
  succeeded: boolean;
}

/** Handles one call. `execute` runs the wrappers below, and the body. */
export type Interceptor = (execute: AnyMethod, args: unknown[], call: Call) => unknown;

/** Makes the interceptor, and so the state, for one method in one store. */
export type InterceptorFactory = (name: string, scope: Scope | undefined) => Interceptor;

/** A wrapped method, as the wrapper above it sees it. */
interface Layer {
  name: string;
  isAsync: boolean;
  invoke(self: unknown, args: unknown[], call: Call, scope: Scope | undefined): unknown;
}

const layers = /* @__PURE__ */ new WeakMap<AnyMethod, Layer>();
const scopes = /* @__PURE__ */ new WeakMap<object, Scope>();

/** The scope of the factory or the action that is running now, for wrappers that have no `this`. */
let running: Scope | undefined;

export function inScope<T>(scope: Scope | undefined, run: () => T): T {
  const outer = running;
  running = scope;
  try {
    return run();
  } finally {
    running = outer;
  }
}

/** An object's own and inherited methods. */
export function methodsOf(object: object): [string, AnyMethod][] {
  const members = new Map<string, unknown>();
  for (
    let level = object;
    level && level !== Object.prototype;
    level = Object.getPrototypeOf(level)
  ) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(level))) {
      if (name !== "constructor" && !members.has(name)) members.set(name, value);
    }
  }
  return [...members].filter((member): member is [string, AnyMethod] =>
    typeof member[1] === "function"
  );
}

function layerOf(method: AnyMethod, name: string = method.name): Layer {
  return layers.get(method) ?? {
    name,
    isAsync: method.constructor.name === "AsyncFunction",
    invoke: (self, args, call, scope) =>
      after(
        // A wrapper may run the body long after the call, so the body is an action of its own.
        () => runAction(() => inScope(scope, () => method.apply(self, args))),
        (result) => (call.succeeded = true, result),
      ),
  };
}

function methodOf(layer: Layer): AnyMethod {
  const madeIn = running;
  function method(this: unknown, ...args: unknown[]): unknown {
    const scope = scopes.get(this as object) ?? running ?? madeIn;
    const invoke = () => runAction(() => layer.invoke(this, args, { succeeded: false }, scope));
    // An async method gives a promise even when a wrapper throws or answers in its place.
    return layer.isAsync ? new Promise((resolve) => resolve(invoke())) : invoke();
  }
  layers.set(method, layer);
  return Object.defineProperty(method, "name", { value: layer.name });
}

function wrap(create: InterceptorFactory, method: AnyMethod, name?: string): AnyMethod {
  const inner = layerOf(method, name);
  const interceptors = new WeakMap<object, Interceptor>();
  return methodOf({
    ...inner,
    invoke(self, args, call, scope) {
      const owner = scope ?? (typeof self === "object" && self || inner);
      if (!interceptors.has(owner)) interceptors.set(owner, create(inner.name || "action", scope));
      const execute = (...args: unknown[]) => inner.invoke(self, args, call, scope);
      return after(
        () => interceptors.get(owner)!(execute, args, call),
        (result) => result,
        (error) => {
          call.succeeded = false;
          throw error;
        },
      );
    },
  });
}

/** Binds a factory's method to its object and its store, inside `wrappers`. */
export function bindMethod(
  scope: Scope,
  source: object,
  name: string,
  method: AnyMethod,
  wrappers: readonly ((method: AnyMethod) => AnyMethod)[],
): AnyMethod {
  scopes.set(source, scope);
  const named = methodOf({ ...layerOf(method), name });
  return wrappers.reduceRight((inner, wrapper) => wrapper(inner), named).bind(source);
}

/** Classes that a compiler has lowered to functions still have methods on their prototype. */
function isClass(target: AnyMethod): boolean {
  return !!target.prototype &&
    (methodsOf(target.prototype).length > 0 || /^class\b/.test(String(target)));
}

export function decorator(create: InterceptorFactory): Decorator {
  return ((
    target: unknown,
    context?: string | symbol | DecoratorContext,
    descriptor?: PropertyDescriptor,
  ) => {
    const standard = typeof context === "object" ? context : undefined;
    const name = String((standard ? standard.name : context) ?? "") || undefined;
    if (standard?.kind === "field") return (method: AnyMethod) => wrap(create, method, name);
    if (typeof descriptor?.value === "function") {
      return { ...descriptor, value: wrap(create, descriptor.value, name) };
    }
    if (
      typeof target !== "function" || descriptor ||
      standard && standard.kind !== "method" && standard.kind !== "class"
    ) {
      throw new TypeError(
        `Cannot decorate "${name ?? target}": expected a method, a class or a function`,
      );
    }
    if (!isClass(target as AnyMethod)) return wrap(create, target as AnyMethod, name);
    for (const [key, method] of methodsOf(target.prototype)) {
      Object.defineProperty(target.prototype, key, {
        value: wrap(create, method, key),
        writable: true,
        configurable: true,
      });
    }
    return target;
  }) as Decorator;
}
