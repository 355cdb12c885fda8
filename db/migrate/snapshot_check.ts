// A snapshot comes from a file that people merge, so none is trusted before it is checked.
import { MigrationError } from "./errors.ts";
import { named, type Snapshot, SNAPSHOT_VERSION } from "./snapshot.ts";

/** Returns what is wrong with a value, if anything is. */
type Check = (value: unknown, path: string) => string | undefined;

function mismatch(path: string, expected: string, value: unknown): string {
  const shown = Array.isArray(value) ? "a list" : JSON.stringify(value)?.slice(0, 60) ?? "nothing";
  return `${path || "it"} must be ${expected}, received ${shown}`;
}

const is = (expected: string, test: (value: unknown) => boolean): Check => (value, path) =>
  test(value) ? undefined : mismatch(path, expected, value);

const optional = (check: Check): Check => (value, path) =>
  value === undefined ? undefined : check(value, path);

const oneOf = (...options: string[]) =>
  is(`one of ${options.join(", ")}`, (value) => options.includes(value as string));

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

const list = (check: Check): Check => (value, path) => {
  if (!Array.isArray(value)) return mismatch(path, "a list", value);
  const seen = new Set<unknown>();
  for (const [position, item] of value.entries()) {
    const problem = check(item, `${path}[${position}]`);
    if (problem) return problem;
    const key = isRecord(item) ? item.name : item;
    if (seen.has(key)) {
      return `${path} must not repeat a name, received ${JSON.stringify(key)} twice`;
    }
    seen.add(key);
  }
};

const record = (members: Record<string, Check>): Check => (value, path) => {
  if (!isRecord(value)) return mismatch(path, "an object", value);
  for (const [key, check] of Object.entries(members)) {
    const problem = check(value[key], path ? `${path}.${key}` : key);
    if (problem) return problem;
  }
  const unknown = Object.keys(value).find((key) => !Object.hasOwn(members, key));
  return unknown === undefined
    ? undefined
    : `${path || "it"} must have known members only, received ${JSON.stringify(unknown)}`;
};

const text = is("a string", (value) => typeof value === "string");
const name = is("a name on one line", (value) => typeof value === "string" && /^.+$/.test(value));
const flag = optional(is("true or false", (value) => typeof value === "boolean"));
const action = optional(oneOf("cascade", "restrict", "set null", "set default"));
const columns = list(name);

const key = record({ kind: text, name, columns });
const CONSTRAINTS: Record<string, Check> = {
  primaryKey: key,
  unique: key,
  check: record({ kind: text, name, expression: text }),
  foreignKey: record({
    kind: text,
    name,
    columns,
    table: name,
    references: columns,
    onDelete: action,
    onDeleteColumns: optional(columns),
    onUpdate: action,
  }),
  index: record({
    kind: text,
    name,
    columns,
    unique: flag,
    using: optional(name),
    where: optional(text),
  }),
};

const constraint: Check = (value, path) => {
  if (!isRecord(value)) return mismatch(path, "an object", value);
  return oneOf(...Object.keys(CONSTRAINTS))(value.kind, `${path}.kind`) ??
    CONSTRAINTS[value.kind as string](value, path);
};

const column = record({
  name,
  field: optional(text),
  renamedFrom: optional(list(name)),
  type: name,
  enum: flag,
  serial: flag,
  nullable: flag,
  default: optional(text),
});

const table = record({
  name,
  renamedFrom: optional(list(name)),
  columns: list(column),
  constraints: list(constraint),
  policy: optional(record({ using: text, check: optional(text) })),
  live: optional(
    record({ tenant: (value, path) => value === null ? undefined : name(value, path) }),
  ),
});

const snapshot = record({
  version: is(String(SNAPSHOT_VERSION), (value) => value === SNAPSHOT_VERSION),
  enums: list(record({ name, values: list(text) })),
  tables: list(table),
});

function missingEnum({ enums, tables }: Snapshot): string | undefined {
  for (const { name, columns } of tables) {
    const orphan = columns.find((column) => column.enum && !named(enums, column.type));
    if (orphan) {
      return mismatch(`the type of ${name}.${orphan.name}`, "among the enums", orphan.type);
    }
  }
}

/** Returns `value` as a snapshot, or throws an error that names `source` and the fault. */
export function checkSnapshot(value: unknown, source: string): Snapshot {
  if (isRecord(value) && typeof value.version === "number" && value.version > SNAPSHOT_VERSION) {
    throw new MigrationError(
      "unsupported_version",
      `Cannot read ${source}: its format must be version ${SNAPSHOT_VERSION} or older, received version ${value.version}. Upgrade @weft/db.`,
    );
  }
  const problem = snapshot(value, "") ?? missingEnum(value as Snapshot);
  if (problem) throw new MigrationError("invalid_snapshot", `Cannot read ${source}: ${problem}`);
  return value as Snapshot;
}
