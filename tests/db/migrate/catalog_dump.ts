// Describes a schema in Postgres's own words, with none of the code that is being tested.
import type { Pool } from "@weft/db/postgres";

const DUMP = `
  with tables as (
    select * from pg_class
    where relnamespace = 'public'::regnamespace and relkind = 'r' and relname !~ '^_weft'
  )
  select concat_ws(' ', relname, relrowsecurity, relforcerowsecurity) as line from tables
  union all
  select concat_ws(' ', relname, attname, format_type(atttypid, atttypmod), attnotnull,
    coalesce(
      (select 'counts as ' || seqtypid::regtype from pg_sequence
       where seqrelid = pg_get_serial_sequence(quote_ident(relname), attname)::regclass),
      pg_get_expr(adbin, adrelid)))
  from tables join pg_attribute on attrelid = tables.oid and attnum > 0 and not attisdropped
    left join pg_attrdef on adrelid = attrelid and adnum = attnum
  union all
  select concat_ws(' ', relname, conname, pg_get_constraintdef(c.oid))
  from tables join pg_constraint c on conrelid = tables.oid and contype <> 'n'
  union all
  select pg_get_indexdef(indexrelid) from tables join pg_index on indrelid = tables.oid
  union all
  select pg_get_triggerdef(t.oid) from tables join pg_trigger t on tgrelid = tables.oid and not tgisinternal
  union all
  select concat_ws(' ', tablename, policyname, qual, with_check) from pg_policies
  union all
  select concat_ws(' ', enumtypid::regtype, array_agg(enumlabel order by enumsortorder))
  from pg_enum group by enumtypid
  union all
  select count(*) || ' sequences' from pg_sequence`;

export async function dumpCatalog(pool: Pool): Promise<string[]> {
  const { rows } = await pool.query<{ line: string }>(DUMP);
  return rows.map(({ line }) => line).sort();
}
