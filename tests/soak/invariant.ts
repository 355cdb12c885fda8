import { setTimeout as delay } from "node:timers/promises";

export type Invariant =
  | "the total is conserved"
  | "every acknowledged write exists exactly once"
  | "every client shows the final state"
  | "nothing hangs"
  | "memory is flat"
  | "connection counts are flat"
  | "the replica is in use"
  | "only outages cause errors";

export class Broken extends Error {
  override name = "Broken";

  constructor(invariant: Invariant, evidence: string) {
    super(`${invariant}: ${evidence}`);
  }
}

/**
 * How long recovery may take. It is twice the longest backoff, and far below the lifetime of a live
 * stream, whose renewal would repair a client that had missed a change.
 */
export const PATIENCE_MS = 60_000;
const NOTICE_MS = 10_000;

/** Polls until `findProblem` finds none, and says what a long wait is for. */
export async function eventually(
  invariant: Invariant,
  findProblem: () => string | undefined | Promise<string | undefined>,
): Promise<void> {
  const start = performance.now();
  let noticeAt = NOTICE_MS;
  for (let problem; (problem = await findProblem()); await delay(100)) {
    const waited = performance.now() - start;
    if (waited > PATIENCE_MS) throw new Broken(invariant, problem);
    if (waited < noticeAt) continue;
    console.log(`Waiting for ${Math.round(waited / 1000)} s until ${invariant}: ${problem}`);
    noticeAt += NOTICE_MS;
  }
}

export async function inTime<T>(what: string, work: Promise<T>, ms = PATIENCE_MS): Promise<T> {
  const { promise: late, reject } = Promise.withResolvers<never>();
  const timer = setTimeout(
    () => reject(new Broken("nothing hangs", `${what} took over ${ms} ms`)),
    ms,
  );
  try {
    return await Promise.race([work, late]);
  } finally {
    clearTimeout(timer);
  }
}
