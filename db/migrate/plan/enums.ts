import { quoteIdentifier as quote, quoteLiteral } from "../../sql/quote.ts";
import type { DataLoss } from "../errors.ts";
import { type EnumSnapshot, named, type Snapshot } from "../snapshot.ts";
import { createEnum } from "./ddl.ts";

export interface EnumChanges {
  /** Adds labels. Postgres lets nothing use them until they are committed. */
  extend: string[];
  /** Runs before the tables change. */
  create: string[];
  /** Runs once no column has the old types. */
  drop: string[];
  /** The enums that are replaced by a new type, since labels cannot be removed or moved. */
  rebuilt: Set<string>;
  losses: DataLoss[];
}

function addLabels(before: EnumSnapshot, after: EnumSnapshot): string[] {
  return after.values.flatMap((label, position) => {
    if (before.values.includes(label)) return [];
    const next = after.values.slice(position).find((other) => before.values.includes(other));
    const place = next === undefined ? "" : ` BEFORE ${quoteLiteral(next)}`;
    // The labels stay when the rest of the migration fails, so it must be able to run again.
    return `ALTER TYPE ${quote(after.name)} ADD VALUE IF NOT EXISTS ${quoteLiteral(label)}${place}`;
  });
}

function onlyGrows(before: EnumSnapshot, after: EnumSnapshot): boolean {
  const remaining = after.values.filter((label) => before.values.includes(label));
  return before.values.every((label, position) => remaining[position] === label);
}

export function diffEnums(from: Snapshot, to: Snapshot): EnumChanges {
  const changes: EnumChanges = { extend: [], create: [], drop: [], rebuilt: new Set(), losses: [] };
  const retire = (name: string) => {
    const spare = quote(`_weft_retired_${changes.drop.length + 1}`);
    changes.create.push(`ALTER TYPE ${quote(name)} RENAME TO ${spare}`);
    changes.drop.push(`DROP TYPE ${spare}`);
  };
  for (const { name } of from.enums) {
    if (named(to.enums, name)) continue;
    // A table brings a type of its own name.
    if (named(to.tables, name)) retire(name);
    else changes.drop.push(`DROP TYPE ${quote(name)}`);
  }
  for (const after of to.enums) {
    const before = named(from.enums, after.name);
    if (before && onlyGrows(before, after)) {
      changes.extend.push(...addLabels(before, after));
      continue;
    }
    if (before) {
      retire(before.name);
      changes.rebuilt.add(before.name);
      const removed = before.values.filter((label) => !after.values.includes(label));
      if (removed.length > 0) {
        const labels = removed.map((label) => JSON.stringify(label)).join(", ");
        const description = `removes ${labels} from the enum ${after.name}`;
        changes.losses.push({ target: after.name, description });
      }
    }
    changes.create.push(createEnum(after));
  }
  return changes;
}
