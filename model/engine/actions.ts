// When subscribers hear of writes.
import { batch, untracked } from "@preact/signals-core";

/** A listener to one or more models, which hears of any number of writes once. */
export interface Subscription {
  listener: (() => void) | undefined;
  queued: boolean;
}

const queue: Subscription[] = [];
let runningActions = 0;
let runningSilently = 0;
let scheduled = false;
/** What the outermost action has written so far. */
let wrote: undefined | "silently" | "aloud";

function flush(): void {
  let failure;
  for (let subscription; (subscription = queue.shift());) {
    subscription.queued = false;
    try {
      if (subscription.listener) untracked(subscription.listener);
    } catch (error) {
      failure ??= { error };
    }
  }
  if (failure) throw failure.error;
}

/** Runs `body` so that effects and subscribers hear of all its writes at once, when it ends. */
export function runAction<T>(body: () => T): T {
  runningActions++;
  try {
    // Untracked, or an effect that calls an action would depend on all that the action reads.
    return batch(() => untracked(body));
  } finally {
    if (--runningActions === 0) {
      wrote = undefined;
      if (queue.length > 0) flush();
    }
  }
}

/** Records that the running action writes, silently or not. Says whether anybody may hear. */
export function noteWrite(): boolean {
  if (runningSilently) wrote ??= "silently";
  else if (runningActions) wrote = "aloud";
  return !runningSilently;
}

/** Records a write, for `subscriptions` to hear of. Says whether anybody may hear. */
export function announce(subscriptions: readonly Subscription[]): boolean {
  if (!noteWrite()) return false;
  for (const subscription of subscriptions) {
    if (!subscription.queued) queue.push(subscription);
    subscription.queued = true;
  }
  if (!runningActions && !scheduled && queue.length > 0) {
    scheduled = true;
    queueMicrotask(() => {
      scheduled = false;
      flush();
    });
  }
  return true;
}

/**
 * Runs `write` without telling subscribers or components, which makes it safe during a render.
 * Reads, views and signal effects still see the new values.
 */
export function silent<T>(write: () => T): T {
  return runAction(() => {
    runningSilently++;
    try {
      return write();
    } finally {
      runningSilently--;
    }
  });
}

/** Whether the effects that are running now were caused by silent writes alone. */
export function isSilent(): boolean {
  return wrote === "silently";
}
