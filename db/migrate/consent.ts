import { DataLossError } from "./errors.ts";
import type { Plan } from "./plan/plan.ts";
import type { RunOptions } from "./run/session.ts";
import type { Snapshot } from "./snapshot.ts";
import { checkSnapshot } from "./snapshot_check.ts";

/** Options of everything that turns a schema into SQL. */
export interface ChangeOptions extends RunOptions {
  /** The schema to reach: `db.snapshot`. */
  readonly currentSnapshot: Snapshot;
  /** The schema to start from, when the default is not wanted. */
  readonly previousSnapshot?: Snapshot | null | undefined;
  /** Consent to lose or expose data: `true` for all, or targets such as `["members.nick"]`. */
  readonly allowDataLoss?: boolean | readonly string[] | undefined;
}

export function snapshotsOf(options: ChangeOptions): { current: Snapshot; previous?: Snapshot } {
  const { currentSnapshot, previousSnapshot } = options;
  return {
    current: checkSnapshot(currentSnapshot, '"currentSnapshot"'),
    previous: previousSnapshot ? checkSnapshot(previousSnapshot, '"previousSnapshot"') : undefined,
  };
}

/** A dry run loses nothing, and is how one learns what would be lost. */
export function assertConsent(plan: Plan, { allowDataLoss, dryRun }: ChangeOptions): void {
  if (dryRun || allowDataLoss === true) return;
  const allowed = Array.isArray(allowDataLoss) ? allowDataLoss : [];
  const refused = plan.losses.filter(({ target }) => !allowed.includes(target));
  if (refused.length > 0) throw new DataLossError(refused);
}
