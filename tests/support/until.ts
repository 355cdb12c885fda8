import { setTimeout as delay } from "node:timers/promises";

/** Polls until `condition` gives a truthy value, and returns it. Fails after `timeoutMs`. */
export async function until<T>(
  condition: () => T | Promise<T>,
  timeoutMs = 15_000,
): Promise<NonNullable<T>> {
  const deadline = performance.now() + timeoutMs;
  for (;;) {
    const value = await condition();
    if (value) return value;
    if (performance.now() > deadline) {
      throw new Error(`Still false after ${timeoutMs} ms: ${condition}`);
    }
    await delay(10);
  }
}
