// Preact has no public way to tell that it is hydrating, or that a component is gone rather than
// hidden by Suspense. These are the stable short names of its internals, which @preact/signals and
// preact/compat rely on as well.
import { options } from "preact";

interface VNode {
  /** The parent. */
  __?: VNode;
  /** The instance, for a component. */
  __c?: Component;
  /** Flags. */
  __u: number;
}

export interface Component {
  __v: VNode;
  /** A Suspense boundary's handler. */
  __c?: unknown;
  componentWillUnmount?(): void;
}

interface Options {
  /** Called by each hook with its component. */
  __h?: (component: Component, ...rest: unknown[]) => void;
  /** Set while rendering to a string. */
  __s?: boolean;
}

const HYDRATING = 1 << 5;

/** Calls a hook, and gives its result with the component that is rendering. */
export function withComponent<T>(hook: () => T): [T, Component] {
  const internals = options as Options;
  const { __h: previous } = internals;
  let rendering!: Component;
  internals.__h = (component, ...rest) => {
    rendering = component;
    previous?.(component, ...rest);
  };
  try {
    return [hook(), rendering];
  } finally {
    internals.__h = previous;
  }
}

/** Whether a component that has not mounted is being rendered to a string, or hydrated. */
export function isHydrating(component: Component): boolean {
  let vnode: VNode | undefined = component.__v;
  while (vnode && !(vnode.__u & HYDRATING)) vnode = vnode.__;
  return Boolean(vnode || (options as Options).__s);
}

const farewells = /* @__PURE__ */ new WeakMap<Component, Set<() => void>>();

function farewellsOf(component: Component): Set<() => void> {
  let callbacks = farewells.get(component);
  if (!callbacks) {
    farewells.set(component, callbacks = new Set());
    const { componentWillUnmount: own } = component;
    component.componentWillUnmount = () => {
      own?.call(component);
      for (const callback of callbacks!) callback();
    };
  }
  return callbacks;
}

/** Calls `callback` once, when `component` is gone for good. */
export function onUnmount(component: Component, callback: () => void): void {
  const sets = [farewellsOf(component)];
  // A boundary that is removed while it shows its fallback does not unmount what it hides.
  for (let vnode = component.__v.__; vnode; vnode = vnode.__) {
    if (typeof vnode.__c?.__c === "function") sets.push(farewellsOf(vnode.__c));
  }
  const once = () => {
    for (const set of sets) set.delete(once);
    callback();
  };
  for (const set of sets) set.add(once);
}
