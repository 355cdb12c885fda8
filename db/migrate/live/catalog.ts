// What Postgres's catalog says of the current schema, read in one statement and so at one moment.
import type { Session } from "../run/session.ts";

export interface CatalogColumn {
  name: string;
  type: string;
  enum: string | null;
  nullable: boolean;
  default: string | null;
  serial: boolean;
  /** `a` for GENERATED ALWAYS AS IDENTITY, `d` for BY DEFAULT, or empty. */
  identity: string;
  generated: boolean;
  collated: boolean;
}

export interface CatalogConstraint {
  name: string;
  type: string;
  definition: string;
  columns: string[] | null;
  /** The table referred to, if it is in the same schema. */
  table: string | null;
  references: string[] | null;
  onDelete: string;
  onDeleteColumns: string[] | null;
  onUpdate: string;
  expression: string | null;
  /** False if it has a feature that snapshots lack, such as being deferrable. */
  plain: boolean;
}

export interface CatalogIndex {
  name: string;
  definition: string;
  columns: string[] | null;
  unique: boolean;
  using: string;
  where: string | null;
  plain: boolean;
}

export interface CatalogTable {
  name: string;
  /** Partitioned, inheriting or unlogged. */
  special: boolean;
  rowSecurity: boolean;
  forced: boolean;
  columns: CatalogColumn[];
  constraints: CatalogConstraint[];
  indexes: CatalogIndex[];
  policies: { name: string; using: string | null; check: string | null; plain: boolean }[];
  triggers: { name: string; enabled: boolean; argument: string }[];
}

export interface Catalog {
  enums: { name: string; values: string[] }[];
  tables: CatalogTable[];
  /** Views, functions and the like. */
  others: { kind: string; name: string }[];
}

const jsonList = (query: string) => `(select coalesce(json_agg(item), '[]') from (${query}) item)`;

const columnNames = (relation: string, numbers: string) =>
  `(select json_agg(attname order by place) from unnest(${numbers}) with ordinality k(number, place)
    join pg_attribute on attrelid = ${relation} and attnum = number)`;

const dependsOn = (catalog: string, id: string, kinds: string) =>
  `exists (select from pg_depend
    where classid = '${catalog}'::regclass and objid = ${id} and deptype in (${kinds}))`;

const COLUMNS = `
  select attname as name, format_type(atttypid, atttypmod) as type, not attnotnull as nullable,
    case when typtype = 'e' and typnamespace = t.relnamespace then typname end as enum,
    pg_get_expr(adbin, adrelid) as default, attidentity as identity,
    attgenerated <> '' as generated, attcollation <> typcollation as collated,
    attidentity <> '' or coalesce(pg_get_expr(adbin, adrelid) like 'nextval(%'
      and pg_get_serial_sequence(t.oid::regclass::text, attname) is not null, false) as serial
  from pg_attribute join pg_type on pg_type.oid = atttypid
    left join pg_attrdef on adrelid = attrelid and adnum = attnum
  where attrelid = t.oid and attnum > 0 and not attisdropped order by attnum`;

// From Postgres 18 on, NOT NULL is listed among the constraints too.
const CONSTRAINTS = `
  select conname as name, contype as type, pg_get_constraintdef(c.oid) as definition,
    ${columnNames("conrelid", "conkey")} as columns,
    (select relname from pg_class where oid = confrelid and relnamespace = t.relnamespace) as table,
    ${columnNames("confrelid", "confkey")} as references,
    ${columnNames("conrelid", "confdelsetcols")} as "onDeleteColumns",
    confdeltype as "onDelete", confupdtype as "onUpdate",
    pg_get_expr(conbin, conrelid, true) as expression,
    not condeferrable and confmatchtype <> 'f' and not (contype = 'c' and connoinherit)
      and pg_get_constraintdef(c.oid) !~ ' NOT ENFORCED$'
      and (contype = 'c' or pg_get_constraintdef(c.oid)
        !~ 'NULLS NOT DISTINCT|\\) INCLUDE \\(|WITHOUT OVERLAPS|, PERIOD ') as plain
  from pg_constraint c
  where conrelid = t.oid and contype not in ('n', 't') and conparentid = 0 order by conname`;

const INDEXES = `
  select relname as name, pg_get_indexdef(indexrelid) as definition, indisunique as unique,
    ${columnNames("indrelid", "indkey::int2[]")} as columns,
    amname as using, pg_get_expr(indpred, indrelid, true) as where,
    indisvalid and indexprs is null and indnatts = indnkeyatts and not indnullsnotdistinct
      and not exists (select from pg_opclass where oid = any(indclass::oid[]) and not opcdefault)
      and 0 = all(indoption::int2[]) and pg_get_indexdef(indexrelid) !~ ' COLLATE ' as plain
  from pg_index join pg_class i on i.oid = indexrelid join pg_am on pg_am.oid = relam
  where indrelid = t.oid and not ${dependsOn("pg_class", "indexrelid", "'i'")} order by relname`;

const POLICIES = `
  select polname as name, pg_get_expr(polqual, polrelid) as using,
    pg_get_expr(polwithcheck, polrelid) as check,
    polcmd = '*' and polpermissive and polroles = '{0}' as plain
  from pg_policy where polrelid = t.oid order by polname`;

const TRIGGERS = `
  select tgname as name, tgenabled in ('O', 'A') as enabled, encode(tgargs, 'hex') as argument
  from pg_trigger where tgrelid = t.oid and not tgisinternal order by tgname`;

const HERE = "(select oid from pg_namespace where nspname = current_schema())";

const TABLES = `
  select relname as name, relrowsecurity as "rowSecurity", relforcerowsecurity as forced,
    relkind = 'p' or relpersistence = 'u'
      or exists (select from pg_inherits where inhrelid = t.oid) as special,
    ${jsonList(COLUMNS)} as columns, ${jsonList(CONSTRAINTS)} as constraints,
    ${jsonList(INDEXES)} as indexes, ${jsonList(POLICIES)} as policies,
    ${jsonList(TRIGGERS)} as triggers
  from pg_class t
  where relnamespace = ${HERE} and relkind in ('r', 'p') and not relispartition
    and not ${dependsOn("pg_class", "t.oid", "'e'")} order by relname`;

const ENUMS = `
  select typname as name,
    array(select enumlabel from pg_enum where enumtypid = t.oid order by enumsortorder) as values
  from pg_type t
  where typnamespace = ${HERE} and typtype = 'e' and not ${dependsOn("pg_type", "t.oid", "'e'")}
  order by typname`;

const OTHERS = `
  select case relkind when 'v' then 'view' when 'm' then 'materialized view' when 'S' then 'sequence'
    when 'c' then 'composite type' else 'foreign table' end as kind, relname as name
  from pg_class t where relnamespace = ${HERE} and relkind in ('v', 'm', 'S', 'c', 'f')
    and not ${dependsOn("pg_class", "t.oid", "'e', 'a'")}
    and not (relkind = 'S' and ${dependsOn("pg_class", "t.oid", "'i'")})
  union select 'function', proname from pg_proc t
    where pronamespace = ${HERE} and not ${dependsOn("pg_proc", "t.oid", "'e', 'i'")}
  union select 'domain', typname from pg_type t
    where typnamespace = ${HERE} and typtype = 'd' and not ${dependsOn("pg_type", "t.oid", "'e'")}
  union select 'extension', extname from pg_extension where extnamespace = ${HERE}
  order by 1, 2`;

const CATALOG = `select json_build_object(
  'enums', ${jsonList(ENUMS)}, 'tables', ${jsonList(TABLES)}, 'others', ${jsonList(OTHERS)}
)::text as catalog`;

export async function readCatalog(session: Session): Promise<Catalog> {
  const [{ catalog }] = await session.rows<{ catalog: string }>(CATALOG);
  return JSON.parse(catalog);
}
