// The triggers of live tables: one notification per statement and tenant, with no row data.
import { quoteIdentifier as quote, quoteLiteral } from "../../sql/quote.ts";
import type { TableSnapshot } from "../snapshot.ts";
import type { Matching, TablePair } from "./renames.ts";

export const NOTIFY_FUNCTION = "weft_notify_live";

/** A trigger that sees the changed rows can serve one kind of statement only. */
export const LIVE_TRIGGERS: readonly { name: string; event: string; rows?: string }[] = [
  { name: "weft_live_insert", event: "INSERT", rows: "NEW TABLE AS new_rows" },
  {
    name: "weft_live_update",
    event: "UPDATE",
    rows: "OLD TABLE AS old_rows NEW TABLE AS new_rows",
  },
  { name: "weft_live_delete", event: "DELETE", rows: "OLD TABLE AS old_rows" },
  { name: "weft_live_truncate", event: "TRUNCATE" },
];

const CREATE_FUNCTION =
  `CREATE OR REPLACE FUNCTION ${NOTIFY_FUNCTION}() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
  tenant text;
BEGIN
  -- The argument names the tenant column. A statement that changed no row sends nothing.
  FOR tenant IN EXECUTE format(
    CASE
      WHEN TG_OP = 'TRUNCATE' THEN 'SELECT NULL::text'
      WHEN TG_NARGS = 0 AND TG_OP = 'DELETE' THEN 'SELECT NULL::text FROM old_rows LIMIT 1'
      WHEN TG_NARGS = 0 THEN 'SELECT NULL::text FROM new_rows LIMIT 1'
      WHEN TG_OP = 'INSERT' THEN 'SELECT DISTINCT %1$I::text FROM new_rows'
      WHEN TG_OP = 'DELETE' THEN 'SELECT DISTINCT %1$I::text FROM old_rows'
      ELSE 'SELECT %1$I::text FROM old_rows UNION SELECT %1$I::text FROM new_rows'
    END,
    TG_ARGV[0]
  ) LOOP
    PERFORM pg_notify('weft_live', json_build_object('table', TG_TABLE_NAME, 'tenant', tenant)::text);
  END LOOP;
  RETURN NULL;
END
$$`;

function createTriggers({ name: table, live }: TableSnapshot): string[] {
  if (!live) return [];
  const call = `${NOTIFY_FUNCTION}(${live.tenant === null ? "" : quoteLiteral(live.tenant)})`;
  return LIVE_TRIGGERS.map(({ name, event, rows }) =>
    `CREATE OR REPLACE TRIGGER ${name} AFTER ${event} ON ${quote(table)}\n  ` +
    `${rows ? `REFERENCING ${rows} ` : ""}FOR EACH STATEMENT EXECUTE FUNCTION ${call}`
  );
}

function dropTriggers({ name: table }: TableSnapshot): string[] {
  return LIVE_TRIGGERS.map(({ name }) => `DROP TRIGGER IF EXISTS ${name} ON ${quote(table)}`);
}

/** Runs last, under the tables' new names. */
export function diffTriggers(tables: Matching<TableSnapshot, TablePair>): string[] {
  const changed = tables.kept
    .filter(({ before, after }) => before.live?.tenant !== after.live?.tenant)
    .map(({ after }) => after);
  const create = [...changed, ...tables.added].flatMap(createTriggers);
  // Two branches may each add their first live table, so neither can count on the other's function.
  if (create.length > 0) create.unshift(CREATE_FUNCTION);
  return [...changed.filter((table) => !table.live).flatMap(dropTriggers), ...create];
}
