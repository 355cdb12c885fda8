import {
  leadsToOneRow,
  type Link,
  refuseTable,
  type ResolvedTable,
  tenantColumnOf,
} from "./resolved.ts";

/** Fills in each table's `tenancy`, and returns the tenants' own table. */
export function resolveTenancy(tables: readonly ResolvedTable[]): ResolvedTable | undefined {
  let root: ResolvedTable | undefined;
  for (const table of tables) {
    const column = tenantColumnOf(table);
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

  let waiting = descendantsOf(tables);
  while (waiting.length > 0) {
    const round = nextRound(waiting);
    if (round.length === 0) refuseAmbiguous(waiting);
    for (const { table, links } of round) table.tenancy = { kind: "parent", links };
    waiting = waiting.filter((table) => !table.tenancy);
  }

  for (const table of tables) {
    if (table.tenancy?.kind === "parent" && table.definition.options.live) {
      refuseTable(table, "a live table that belongs to a tenant needs its own d.tenant column");
    }
  }
  return root;
}

/** The tables that reach a tenant only through others. */
function descendantsOf(tables: readonly ResolvedTable[]): ResolvedTable[] {
  const found = new Set(tables.filter((table) => table.tenancy));
  for (const parent of found) {
    for (const table of tables) {
      if (table.definition.options.shared) continue;
      if (table.links.some(({ target }) => target === parent)) found.add(table);
    }
  }
  return [...found].filter((table) => !table.tenancy);
}

/** Parents come only from earlier rounds, so paths are short and never cyclic. */
function nextRound(waiting: readonly ResolvedTable[]): { table: ResolvedTable; links: Link[] }[] {
  const candidates = waiting
    .map((table) => ({ table, links: table.links.filter(canDecideTenant) }))
    .filter(({ links }) => links.length > 0);
  // A required parent settles the matter, so optional ones count only when none is left.
  const settled = candidates
    .map(({ table, links }) => ({ table, links: links.filter(isRequired).slice(0, 1) }))
    .filter(({ links }) => links.length > 0);
  if (settled.length > 0) return settled;
  // A table waits for all of its parents, unless they wait for it too.
  const ready = candidates.filter(({ table }) =>
    [...ancestorsOf(table, waiting)].every((other) => ancestorsOf(other, waiting).has(table))
  );
  return ready.length > 0 ? ready : candidates;
}

/** The table, and those among `tables` that it refers to at any distance. */
function ancestorsOf(table: ResolvedTable, tables: readonly ResolvedTable[]): Set<ResolvedTable> {
  const found = new Set([table]);
  for (const { links } of found) {
    for (const { target } of links) if (tables.includes(target)) found.add(target);
  }
  return found;
}

function isRequired({ columns }: Link): boolean {
  return columns.every(({ meta }) => !meta.nullable);
}

/** Values that rows of several tenants may hold would show the row to each of them. */
function canDecideTenant(link: Link): boolean {
  const { tenancy } = link.target;
  if (!tenancy) return false;
  return leadsToOneRow(link) ||
    (tenancy.kind !== "parent" && link.targetColumns.includes(tenancy.column));
}

function refuseAmbiguous(waiting: readonly ResolvedTable[]): never {
  const toTenant = ({ target }: Link) => target.tenancy;
  const table = waiting.find(({ links }) => links.some(toTenant))!;
  const { target, targetColumns } = table.links.find(toTenant)!;
  refuseTable(
    table,
    `it refers to "${target.name}" by (${targetColumns.map(({ field }) => field)}), which is not ` +
      "unique across tenants, so it needs its own d.tenant column or { shared: true }",
  );
}
