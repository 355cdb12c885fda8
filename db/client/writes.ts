import { type Fields, optionsOf } from "../query/input.ts";
import { selectRows } from "../query/select.ts";
import { pinsPrimaryKey } from "../query/unique_key.ts";
import { assertWhere, changeRows } from "../query/update.ts";
import { NotFoundError, TooManyRowsError } from "./errors.ts";
import { createRows, upsertRow, upsertRows } from "./inserts.ts";
import { TableReader } from "./reads.ts";
import { type Action, type Outcome, Write } from "./write.ts";

const SHAPE = ["select", "include"];

/** A table client: the methods that write, on top of those that read. */
export class TableWriter extends TableReader {
  /** A method returns rows exactly when it takes a `select`. */
  #begin(action: Action, given: unknown, known: readonly string[]): [Write, Fields] {
    const { session, table } = TableReader.bindingOf(this);
    const options = optionsOf(table, given, [...known, "signal"]);
    return [new Write(session, table, action, options, known.includes("select")), options];
  }

  async create(given: unknown): Promise<Fields> {
    const [write, { data }] = this.#begin("create", given, ["data", ...SHAPE]);
    return await only(write, await createRows(write, [write.copy("data", data)], false));
  }

  async createMany(given: unknown): Promise<{ count: number }> {
    const [write, options] = this.#begin("create", given, ["data", "skipDuplicates"]);
    return await counted(
      write,
      await createRows(write, write.copyAll(options.data), options.skipDuplicates),
    );
  }

  async createManyAndReturn(given: unknown): Promise<Fields[]> {
    const [write, options] = this.#begin("create", given, ["data", "skipDuplicates", ...SHAPE]);
    const { rows } = await createRows(write, write.copyAll(options.data), options.skipDuplicates);
    return await write.finish(rows);
  }

  async upsert(given: unknown): Promise<Fields> {
    const [write, options] = this.#begin("upsert", given, ["where", "create", "update", ...SHAPE]);
    return await only(write, await upsertRow(write, options));
  }

  async upsertMany(given: unknown): Promise<{ count: number }> {
    const [write, options] = this.#begin("upsert", given, ["data", "on", "update"]);
    return await counted(write, await upsertRows(write, options));
  }

  async update(given: unknown): Promise<Fields> {
    const [write, { where, data }] = this.#begin("update", given, ["where", "data", ...SHAPE]);
    return await only(write, await change(write, where, write.copy("data", data), true));
  }

  async updateMany(given: unknown): Promise<{ count: number }> {
    const [write, { where, data }] = this.#begin("update", given, ["where", "data"]);
    return await counted(write, await change(write, where, write.copy("data", data), false));
  }

  async delete(given: unknown): Promise<Fields> {
    const [write, { where }] = this.#begin("delete", given, ["where", "select"]);
    return await only(write, await change(write, where, undefined, true));
  }

  async deleteMany(given: unknown): Promise<{ count: number }> {
    const [write, { where }] = this.#begin("delete", given, ["where"]);
    return await counted(write, await change(write, where, undefined, false));
  }
}

async function only(write: Write, { rows }: Outcome): Promise<Fields> {
  return (await write.finish(rows))[0];
}

async function counted(write: Write, { rows, count }: Outcome): Promise<{ count: number }> {
  await write.finish(rows);
  return { count };
}

/** Updates the rows, or deletes them if there is no data. */
async function change(
  write: Write,
  where: unknown,
  data: Fields | undefined,
  single: boolean,
): Promise<Outcome> {
  const { session, table, returning, signal } = write;
  assertWhere(table, where);
  if (data) {
    await write.hook("beforeUpdate", where, data);
    await write.admitChanges([data]);
  } else {
    await write.hook("beforeDelete", where);
  }
  const outcome = await write.run([
    changeRows(table, session.scope, { where, data, single, returning }),
  ]);
  if (!single || outcome.count > 0) return outcome;

  const action = `Cannot ${data ? "update" : "delete"} a row of "${table.key}"`;
  if (!pinsPrimaryKey(table, session.scope, where)) {
    const matches = selectRows(table, session.scope, { list: "1", where, terms: [], limit: 2 });
    if ((await session.write(matches, signal)).rows.length > 1) {
      throw new TooManyRowsError(`${action}: exactly one must match, received several`, table.name);
    }
  }
  throw new NotFoundError(`${action}: none matches`, table.name);
}
