import {
  type AggregateName,
  countMeasure,
  groupQuery,
  type Measure,
  measureOf,
} from "../query/aggregate.ts";
import { refuse } from "../query/errors.ts";
import { countOf, type Fields, optionsOf } from "../query/input.ts";
import { lookupOf } from "../query/lookup.ts";
import { sortTerms, withTieBreak } from "../query/order_by.ts";
import { Projection } from "../query/projection.ts";
import { type Selection, selectRows } from "../query/select.ts";
import type { ResolvedTable } from "../table/resolved.ts";
import { cursorValues } from "./cursor.ts";
import { NotFoundError } from "./errors.ts";
import { loadRelations, planLoads } from "./relations.ts";
import type { Session, Signal } from "./session.ts";

const FILTER = ["where", "signal"];
const FIND_ONE = [...FILTER, "select", "include", "orderBy", "lock"];
const FIND_MANY = [...FIND_ONE, "limit", "take", "offset", "cursor"];
const STREAM = FIND_MANY.filter((name) => name !== "include");
const GROUP_BY = [
  ...[...FILTER, "by", "having", "orderBy", "limit", "offset"],
  ...["_count", "_sum", "_avg", "_min", "_max"],
];

/** The methods of a table client that read. `TableClient` has their types and docs. */
export class TableReader {
  // Private, so that logging a table client does not print the pool and the whole schema.
  readonly #session: Session;
  readonly #table: ResolvedTable;

  constructor(session: Session, table: ResolvedTable) {
    this.#session = session;
    this.#table = table;
  }

  static bindingOf(client: TableReader): { session: Session; table: ResolvedTable } {
    return { session: client.#session, table: client.#table };
  }

  findOne(given?: unknown): Promise<Fields | null> {
    return this.#find(given, 1) as Promise<Fields | null>;
  }

  async findOneOrThrow(given?: unknown): Promise<Fields> {
    const row = await this.findOne(given);
    if (row) return row;
    const { key, name } = this.#table;
    throw new NotFoundError(`Cannot find a row of "${key}": none matches`, name);
  }

  findMany(given?: unknown): Promise<Fields[]> {
    return this.#find(given) as Promise<Fields[]>;
  }

  async findManyAndCount(given: unknown = {}): Promise<{ rows: Fields[]; count: number }> {
    const options = optionsOf(this.#table, given, FIND_MANY);
    const { where, signal } = options;
    const [rows, count] = await Promise.all([
      this.findMany(options),
      this.count({ where, signal }),
    ]);
    return { rows, count };
  }

  async *stream(given: unknown = {}): AsyncGenerator<Fields> {
    const [session, table] = [this.#session, this.#table];
    const options = optionsOf(table, given, STREAM);
    const selection = this.#selection(options, new Projection(table, options));
    const after = await this.#after(options, selection);
    const statement = selectRows(table, session.scope, { ...selection, after });
    yield* session.stream(statement, options.signal as Signal);
  }

  async #find(given: unknown = {}, only?: 1): Promise<Fields[] | Fields | null> {
    const session = this.#session;
    const table = this.#table;
    const options = optionsOf(table, given, only ? FIND_ONE : FIND_MANY);
    const signal = options.signal as Signal;
    const lookup = only && lookupOf(table, session.scope, options);
    if (lookup) {
      return (await session.read(lookup.statement, signal, lookup.params)).rows[0] ?? null;
    }
    const projection = new Projection(table, options);
    const loads = planLoads(projection, session.scope);
    let selection = this.#selection(options, projection, only);
    if (options.cursor !== undefined) {
      selection = { ...selection, after: await this.#after(options, selection) };
    }
    const { rows } = await session.read(selectRows(table, session.scope, selection), signal);
    if (loads.length > 0) await loadRelations(session, loads, rows, signal);
    projection.trim(rows);
    return only ? rows[0] ?? null : rows;
  }

  #selection(options: Fields, { list }: Projection, only?: 1): Selection {
    const table = this.#table;
    const { where, lock, cursor } = options;
    if (lock !== undefined && !this.#session.transaction) {
      refuse(table, "a lock lasts until its transaction ends, so it must be taken in one");
    }
    if (options.limit !== undefined && options.take !== undefined) {
      refuse(table, 'give "limit" or "take", received both');
    }
    const limit = countOf(table, "limit", options.limit) ?? countOf(table, "take", options.take);
    const offset = countOf(table, "offset", options.offset);
    const asked = sortTerms(table, options.orderBy);
    const isPage = limit !== undefined || offset !== undefined || cursor !== undefined;
    const terms = isPage ? withTieBreak(table, asked) : asked;
    return { list, where, terms, limit: only ?? limit, offset, lock };
  }

  async #after({ cursor, signal }: Fields, { terms }: Selection): Promise<unknown[] | undefined> {
    if (cursor === undefined) return undefined;
    return await cursorValues(this.#session, this.#table, terms, cursor, signal as Signal);
  }

  async count(given?: unknown): Promise<number> {
    return await this.#measure(countMeasure(this.#table), given) as number;
  }

  sum(field: unknown, given?: unknown): Promise<unknown> {
    return this.#aggregate("sum", field, given);
  }

  avg(field: unknown, given?: unknown): Promise<unknown> {
    return this.#aggregate("avg", field, given);
  }

  min(field: unknown, given?: unknown): Promise<unknown> {
    return this.#aggregate("min", field, given);
  }

  max(field: unknown, given?: unknown): Promise<unknown> {
    return this.#aggregate("max", field, given);
  }

  async #aggregate(name: AggregateName, field: unknown, given: unknown): Promise<unknown> {
    return await this.#measure(measureOf(this.#table, name, field), given);
  }

  async #measure({ sql, decode }: Measure, given: unknown = {}): Promise<unknown> {
    const { where, signal } = optionsOf(this.#table, given, FILTER);
    const selection = { list: `${sql} AS value`, where, terms: [] };
    const statement = selectRows(this.#table, this.#session.scope, selection);
    const { rows: [{ value }] } = await this.#session.read(statement, signal as Signal);
    return value === null ? null : decode(value);
  }

  async groupBy(given: unknown): Promise<Fields[]> {
    const options = optionsOf(this.#table, given, GROUP_BY);
    const { statement, outputs } = groupQuery(this.#table, this.#session.scope, options);
    const { rows } = await this.#session.read(statement, options.signal as Signal);
    return rows.map((row) => {
      const group: Fields = {};
      for (const [at, { path: [name, field], measure }] of outputs.entries()) {
        const value = row[`#${at}`] === null ? null : measure.decode(row[`#${at}`]);
        group[name] = field === undefined ? value : { ...group[name] as Fields, [field]: value };
      }
      return group;
    });
  }
}
