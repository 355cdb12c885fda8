// A database and a migrations folder that are empty at the start of each test.
import { mkdir, mkdtemp, readdir, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, beforeEach } from "node:test";
import { createSnapshot, type Snapshot, type SnapshotOptions } from "@weft/db/migrate";
import { createPool, type Pool, type Transport } from "@weft/db/postgres";
import { d, type Table } from "@weft/db/table";
import { createDatabase } from "../../support/postgres.ts";

export function snapshotOf(tables: Table | Table[], options?: SnapshotOptions): Snapshot {
  const entries = [tables].flat().map((table, position) => [`t${position}`, d.entry(table)]);
  return createSnapshot(Object.fromEntries(entries), options);
}

export class Workbench {
  url!: string;
  pool!: Pool;
  dir!: string;

  /** What every migration function takes. */
  get options(): { queryFn: Pool; migrationsDir: string } {
    return { queryFn: this.pool, migrationsDir: this.dir };
  }

  async emptyDatabase(): Promise<void> {
    await this.pool.script("drop schema public cascade; create schema public");
  }

  async emptyFolder(): Promise<void> {
    await rm(this.dir, { recursive: true, force: true });
    await mkdir(this.dir);
  }

  async write(files: Record<string, string | Uint8Array>): Promise<void> {
    for (const [name, content] of Object.entries(files)) {
      await writeFile(join(this.dir, name), content);
    }
  }

  async files(): Promise<string[]> {
    return (await readdir(this.dir)).sort();
  }

  async rows(text: string): Promise<Record<string, unknown>[]> {
    return (await this.pool.query<Record<string, unknown>>(text)).rows;
  }

  /** The first column of each row. */
  async values(text: string): Promise<unknown[]> {
    return (await this.rows(text)).map((row) => Object.values(row)[0]);
  }

  tables(): Promise<unknown[]> {
    return this.values(
      "select tablename::text from pg_tables where schemaname = 'public' and tablename !~ '^_weft' order by 1",
    );
  }
}

interface Database {
  url?: string;
  transport?: Transport;
  drop(): Promise<void>;
}

/** Call it inside `describe`. */
export function useWorkbench(open: () => Promise<Database> = createDatabase): Workbench {
  const bench = new Workbench();
  let database: Database;
  before(async () => {
    database = await open();
    bench.url = database.url!;
    bench.pool = createPool(database.url, { max: 4, transport: database.transport });
    bench.dir = await mkdtemp(join(tmpdir(), "weft-migrations-"));
  });
  beforeEach(async () => {
    await bench.emptyDatabase();
    await bench.emptyFolder();
  });
  after(async () => {
    await bench.pool.close();
    await database.drop();
    await rm(bench.dir, { recursive: true, force: true });
  });
  return bench;
}
