import { effect, untracked } from "@preact/signals-core";

/**
 * Calls `listener` each time that a signal which `read` read has changed, until the returned
 * function is called. It is for a renderer's bindings, which call `read` again as they render and
 * so meet whatever it throws there.
 */
export function onChange(read: () => unknown, listener: () => void): () => void {
  let isFirst = true;
  return effect(() => {
    try {
      read();
    } catch {
      // What was read before the throw is followed all the same.
    }
    if (!isFirst) untracked(listener);
    isFirst = false;
  });
}
