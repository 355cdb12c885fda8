// The steps that all writes share: before the statement, and after it.
import type { HookContext } from "../plugin/plugin.ts";
import { describe, refuse } from "../query/errors.ts";
import { arrayOf, columnOf, type Fields } from "../query/input.ts";
import { Projection } from "../query/projection.ts";
import type { Statement } from "../query/statement.ts";
import { tenantOf } from "../query/tenant.ts";
import { claimRows, parentChecks, type RowKind } from "../query/tenant_writes.ts";
import { SqlFragment } from "../sql/mod.ts";
import { runValidator, type ValidatorIssue } from "../table/json_validator.ts";
import type { ResolvedTable } from "../table/resolved.ts";
import { type HookName, runHooks } from "./hooks.ts";
import { type Load, loadRelations, planLoads } from "./relations.ts";
import type { Session, Signal } from "./session.ts";
import { invalidValue, missingParent } from "./translate_error.ts";

export type Action = "create" | "update" | "upsert" | "delete";

export interface Outcome {
  readonly rows: Fields[];
  readonly count: number;
}

const AFTER_HOOKS: Record<Action, readonly HookName[]> = {
  create: ["afterCreate"],
  update: ["afterUpdate"],
  upsert: ["afterCreate", "afterUpdate"],
  delete: ["afterDelete"],
};

// Rows inherit nothing, so a field named `constructor` is absent unless it is given. Unlike objects
// with a null prototype, they stay in the engine's fast representation.
const NOTHING = /* @__PURE__ */ Object.create(null);

/** One call of a method that writes. */
export class Write {
  readonly session: Session;
  readonly table: ResolvedTable;
  readonly signal: Signal;
  readonly #action: Action;
  /** Undefined if neither the caller nor a hook needs the rows. */
  readonly #projection: Projection | undefined;
  readonly #loads: readonly Load[] = [];
  readonly #isHooked: boolean;
  /** The property that tells whether an upsert inserted the row. */
  readonly #inserted: string | undefined;
  #context: HookContext | undefined;

  constructor(
    session: Session,
    table: ResolvedTable,
    action: Action,
    options: Fields,
    returnsRows: boolean,
  ) {
    // Refused before any hook runs, and even if there are no rows to write.
    tenantOf(table, session.scope);
    this.session = session;
    this.table = table;
    this.signal = options.signal as Signal;
    this.#action = action;
    this.#isHooked = AFTER_HOOKS[action].some((name) => session.hooks[name]);
    if (!returnsRows && !this.#isHooked) return;
    const projection = this.#projection = new Projection(table, options);
    this.#loads = planLoads(projection, session.scope);
    if (!this.#isHooked) return;
    for (const column of table.columns) projection.need(column);
    if (action === "upsert") this.#inserted = projection.needExpression(`${table.quoted}.xmax = 0`);
  }

  get returning(): string | undefined {
    return this.#projection?.list;
  }

  /** A copy of the caller's data, which hooks and the tenant may then change. */
  copy(name: string, data: unknown): Fields {
    // A Map, a FormData or a promise that was not awaited would pass for an update of nothing.
    if (Object.prototype.toString.call(data) !== "[object Object]") {
      refuse(this.table, `"${name}" must be an object of fields, received ${describe(data)}`);
    }
    return Object.assign(Object.create(NOTHING), data);
  }

  copyAll(data: unknown): Fields[] {
    return Array.from(arrayOf(this.table, "data", data), (row) => this.copy("data[]", row));
  }

  hook(name: HookName, ...args: unknown[]): Promise<void> | undefined {
    const hooks = this.session.hooks[name];
    return hooks &&
      runHooks(hooks, this.table.key, ...args, this.#context ??= this.session.hookContext());
  }

  /** Readies new rows: hooks first, so that what they add is checked too. */
  async admitRows(rows: readonly Fields[], kind: Exclude<RowKind, "change">): Promise<void> {
    if (this.session.hooks.beforeCreate) {
      for (const row of rows) await this.hook("beforeCreate", row);
    }
    await this.#admit(rows, kind);
  }

  async admitChanges(changes: readonly Fields[]): Promise<void> {
    await this.#admit(changes, "change");
  }

  async #admit(rows: readonly Fields[], kind: RowKind): Promise<void> {
    const { session, table } = this;
    for (const row of rows) for (const field in row) columnOf(table, field);
    claimRows(table, session.scope, rows, kind !== "change");
    for (const column of table.columns) {
      const { field, meta: { validator } } = column;
      if (!validator) continue;
      for (const row of rows) {
        const value = row[field];
        if (value === undefined || value === null || value instanceof SqlFragment) continue;
        const result = await runValidator(validator, value);
        if (result.issues) {
          const problem = result.issues.map(describeIssue).join("; ");
          throw invalidValue(table, column, problem, result.cause ?? result.issues);
        }
        row[field] = result.value;
      }
    }
    for (const { link, statement } of parentChecks(table, session.scope, rows, kind)) {
      const { rows: strays } = await session.write(statement, this.signal);
      if (strays.length > 0) throw missingParent(table, link);
    }
  }

  /** Runs the statements, all or none. `verify` may throw to undo them. */
  async run(statements: readonly Statement[], verify?: (count: number) => void): Promise<Outcome> {
    const runAll = async (session: Session) => {
      const pages: Fields[][] = [];
      let count = 0;
      for (const statement of statements) {
        const { rows, rowCount } = await session.write(statement, this.signal);
        pages.push(rows);
        count += rowCount;
      }
      verify?.(count);
      return { rows: pages.length === 1 ? pages[0] : pages.flat(), count };
    };
    if (statements.length <= 1 && !verify) return await runAll(this.session);
    return await this.session.atomically(runAll, { signal: this.signal });
  }

  /** Runs the after hooks, and gives the rows the shape that the caller asked for. */
  async finish(rows: Fields[]): Promise<Fields[]> {
    if (this.#isHooked) {
      const [hook, otherwise] = AFTER_HOOKS[this.#action];
      for (const row of rows) {
        const whole = Object.fromEntries(
          this.table.columns.map(({ field }) => [field, row[field]]),
        );
        await this.hook(this.#inserted && !row[this.#inserted] ? otherwise : hook, whole);
      }
    }
    if (this.#loads.length > 0) {
      // A replica may not have the rows yet.
      await loadRelations(this.session.with({ primary: true }), this.#loads, rows, this.signal);
    }
    this.#projection?.trim(rows);
    return rows;
  }
}

function describeIssue({ path = [], message }: ValidatorIssue): string {
  const keys = path.map((part) => String(typeof part === "object" ? part.key : part));
  return keys.length > 0 ? `${keys.join(".")}: ${message}` : message;
}
