// Lets a component depend on only those properties of a snapshot that it reads.

type Fields = Record<string, unknown>;

interface Tracked {
  /** The newest snapshot that agrees with everything read so far. */
  base: Fields;
  read: Set<string>;
  view: object;
}

function track(base: Fields): Tracked {
  const tracked: Tracked = { base, read: new Set(), view: {} };
  for (const key of Object.keys(base)) {
    Object.defineProperty(tracked.view, key, {
      enumerable: true,
      get() {
        tracked.read.add(key);
        return tracked.base[key];
      },
    });
  }
  Object.freeze(tracked.view);
  return tracked;
}

function agrees({ base, read }: Tracked, next: Fields): boolean {
  if (base === next) return true;
  try {
    for (const key of read) if (!Object.is(base[key], next[key])) return false;
  } catch {
    // A view that throws belongs to the render that reads it.
    return false;
  }
  const keys = Object.keys(next);
  return keys.length === Object.keys(base).length && keys.every((key) => key in base);
}

/**
 * Makes a function that turns each snapshot into an immutable view of it. A property keeps the value
 * that it had when first read, and the view is replaced once any such value is out of date. So a
 * change to something unread causes no render, and a handler that reads it later still sees it.
 */
export function createTracker(): <T extends object>(snapshot: T) => T {
  let current: Tracked | undefined;
  return (snapshot) => {
    const next = snapshot as Fields;
    if (current && agrees(current, next)) current.base = next;
    else current = track(next);
    return current.view as typeof snapshot;
  };
}
