// Row-level security: the second wall between tenants.
import { quoteIdentifier as quote } from "../../sql/quote.ts";
import type { PolicySnapshot, TableSnapshot } from "../snapshot.ts";
import { namesIn } from "../tokens.ts";
import { disturbedColumns } from "./constraints.ts";
import { alterTable } from "./ddl.ts";
import { isRenamed, type Matching, type TablePair } from "./renames.ts";

export const POLICY_NAME = "weft_tenant";

function policySql(policy: PolicySnapshot): string {
  return `USING (${policy.using})${policy.check ? `\n  WITH CHECK (${policy.check})` : ""}`;
}

function createPolicy({ name, policy }: TableSnapshot): string[] {
  if (policy === undefined) return [];
  return [
    alterTable(name, "ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY"),
    `CREATE POLICY ${quote(POLICY_NAME)} ON ${quote(name)}\n  ${policySql(policy)}`,
  ];
}

export function changesPolicy({ before, after }: TablePair): boolean {
  return before.policy?.using !== after.policy?.using ||
    before.policy?.check !== after.policy?.check;
}

/** `drop` runs before anything else changes, since a policy pins the columns that it reads. */
export function diffPolicies(
  tables: Matching<TableSnapshot, TablePair>,
  rebuilt: ReadonlySet<string>,
): { drop: string[]; create: string[] } {
  const drop: string[] = [];
  const create = tables.added.flatMap(createPolicy);
  const dropPolicy = ({ name, policy }: TableSnapshot) => {
    if (policy !== undefined) drop.push(`DROP POLICY ${quote(POLICY_NAME)} ON ${quote(name)}`);
  };
  function isDisturbed(table: TablePair): boolean {
    const names = namesIn(table.before.policy && policySql(table.before.policy));
    const read = tables.kept.filter((other) => names.includes(other.before.name));
    const changed = [
      ...tables.dropped.map(({ name }) => name),
      ...read.filter(isRenamed).map(({ before }) => before.name),
      ...[table, ...read].flatMap((other) => disturbedColumns(other, rebuilt)),
    ];
    return changed.some((name) => names.includes(name));
  }

  tables.dropped.forEach(dropPolicy);
  for (const table of tables.kept) {
    const { before, after } = table;
    if (!changesPolicy(table) && !isDisturbed(table)) continue;
    dropPolicy(before);
    create.push(...createPolicy(after));
    if (after.policy === undefined) {
      drop.push(alterTable(before.name, "NO FORCE ROW LEVEL SECURITY, DISABLE ROW LEVEL SECURITY"));
    }
  }
  return { drop, create };
}
