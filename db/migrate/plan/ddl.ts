// The SQL that declares each part of a snapshot.
import { quoteIdentifier as quote, quoteLiteral } from "../../sql/quote.ts";
import { SERIAL_TYPES } from "../column_types.ts";
import type {
  ColumnSnapshot,
  ConstraintSnapshot,
  EnumSnapshot,
  ForeignKeySnapshot,
  IndexSnapshot,
  TableSnapshot,
} from "../snapshot.ts";
import { tokenize } from "../tokens.ts";

const list = (names: readonly string[]) => `(${names.map(quote).join(", ")})`;

export function alterTable(table: string, action: string): string {
  return `ALTER TABLE ${quote(table)} ${action}`;
}

export function typeSql(column: ColumnSnapshot): string {
  return column.enum ? quote(column.type) : column.type;
}

/** The grammar of a column's default takes operators such as AT TIME ZONE only in parentheses. */
export function defaultSql(expression: string): string {
  const isSimple = [...tokenize(expression)].length === 1 ||
    /^([\w.]+(\(\))?|\(-[\d.]+\))$/.test(expression);
  return `DEFAULT ${isSimple ? expression : `(${expression})`}`;
}

export function columnSql(column: ColumnSnapshot): string {
  const parts = [
    quote(column.name),
    column.serial ? SERIAL_TYPES.get(column.type) : typeSql(column),
  ];
  if (!column.nullable) parts.push("NOT NULL");
  if (column.default !== undefined) parts.push(defaultSql(column.default));
  return parts.join(" ");
}

function foreignKeySql(key: ForeignKeySnapshot): string {
  const parts = [
    `FOREIGN KEY ${list(key.columns)} REFERENCES ${quote(key.table)} ${list(key.references)}`,
  ];
  if (key.onDelete) parts.push(`ON DELETE ${key.onDelete.toUpperCase()}`);
  if (key.onDeleteColumns) parts.push(list(key.onDeleteColumns));
  if (key.onUpdate) parts.push(`ON UPDATE ${key.onUpdate.toUpperCase()}`);
  return parts.join(" ");
}

function indexSql(index: IndexSnapshot): string {
  const parts = [list(index.columns)];
  if (index.using) parts.unshift(`USING ${quote(index.using)}`);
  if (index.where) parts.push(`WHERE ${index.where}`);
  return parts.join(" ");
}

/** All that a constraint says but its name: two with the same definition do the same job. */
export function definitionOf(constraint: ConstraintSnapshot): string {
  switch (constraint.kind) {
    case "primaryKey":
      return `PRIMARY KEY ${list(constraint.columns)}`;
    case "unique":
      return `UNIQUE ${list(constraint.columns)}`;
    case "check":
      return `CHECK (${constraint.expression})`;
    case "foreignKey":
      return foreignKeySql(constraint);
    case "index":
      return `${constraint.unique ? "UNIQUE " : ""}INDEX ${indexSql(constraint)}`;
  }
}

function constraintSql(constraint: ConstraintSnapshot): string {
  return `CONSTRAINT ${quote(constraint.name)} ${definitionOf(constraint)}`;
}

export function addConstraint(table: string, constraint: ConstraintSnapshot): string {
  if (constraint.kind !== "index") return alterTable(table, `ADD ${constraintSql(constraint)}`);
  const kind = constraint.unique ? "UNIQUE INDEX" : "INDEX";
  return `CREATE ${kind} ${quote(constraint.name)} ON ${quote(table)} ${indexSql(constraint)}`;
}

export function dropConstraint(table: string, { kind, name }: ConstraintSnapshot): string {
  return kind === "index"
    ? `DROP INDEX ${quote(name)}`
    : alterTable(table, `DROP CONSTRAINT ${quote(name)}`);
}

export function renameConstraint(table: string, old: ConstraintSnapshot, name: string): string {
  return old.kind === "index"
    ? `ALTER INDEX ${quote(old.name)} RENAME TO ${quote(name)}`
    : alterTable(table, `RENAME CONSTRAINT ${quote(old.name)} TO ${quote(name)}`);
}

/** Whether CREATE TABLE declares it. Foreign keys come later, since tables may form a cycle. */
export function isInline({ kind }: ConstraintSnapshot): boolean {
  return kind !== "index" && kind !== "foreignKey";
}

export function createTable(table: TableSnapshot): string {
  const lines = [
    ...table.columns.map(columnSql),
    ...table.constraints.filter(isInline).map(constraintSql),
  ];
  return `CREATE TABLE ${quote(table.name)} (\n  ${lines.join(",\n  ")}\n)`;
}

export function createEnum({ name, values }: EnumSnapshot): string {
  return `CREATE TYPE ${quote(name)} AS ENUM (${values.map(quoteLiteral).join(", ")})`;
}
