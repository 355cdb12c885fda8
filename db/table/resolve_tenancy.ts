import { type Link, refuseTable, type ResolvedTable } from "./resolved.ts";

/** Fills in each table's `tenancy`, and returns the tenants' own table. */
export function resolveTenancy(tables: readonly ResolvedTable[]): ResolvedTable | undefined {
  let root: ResolvedTable | undefined;
  for (const table of tables) {
    const column = table.columns.find(({ meta }) => meta.tenant);
    if (!column) continue;
    const { target } = table.links.find(({ columns }) => columns[0] === column)!;
    if (root && root !== target) {
      refuseTable(
        table,
        `tenant columns must all refer to "${root.name}", received "${target.name}"`,
      );
    }
    root = target;
    table.tenancy = { kind: "column", column };
  }
  if (!root) return undefined;
  root.tenancy = { kind: "root", column: root.primaryKey!.columns[0] };

  // A required parent settles the matter, so optional ones count only when none is left.
  while (adopt(tables, requiredParent) || adopt(tables, optionalParents));

  for (const table of tables) {
    if (table.tenancy?.kind === "parent" && table.definition.options.live) {
      refuseTable(table, "a live table that belongs to a tenant needs its own d.tenant column");
    }
  }
  return root;
}

function requiredParent(table: ResolvedTable): Link[] {
  return optionalParents(table)
    .filter(({ columns }) => columns.every(({ meta }) => !meta.nullable))
    .slice(0, 1);
}

function optionalParents(table: ResolvedTable): Link[] {
  return table.links.filter(({ target }) => target.tenancy);
}

/** One round. Parents come only from earlier rounds, so paths are short and never cyclic. */
function adopt(
  tables: readonly ResolvedTable[],
  parentsOf: (table: ResolvedTable) => Link[],
): boolean {
  const adopted = tables
    .filter((table) => !table.tenancy && !table.definition.options.shared)
    .map((table) => ({ table, links: parentsOf(table) }))
    .filter(({ links }) => links.length > 0);
  for (const { table, links } of adopted) table.tenancy = { kind: "parent", links };
  return adopted.length > 0;
}
