import { assertType, type IsExact } from "@std/testing/types";
import { createDb, d, migrateDeploy, migrateDev, migrateStatus, push } from "@weft/db";
import { readSnapshot } from "@weft/db/migrate";

const db = createDb({ url: "", tables: { notes: d.entry(d.table("notes", { id: d.serial() })) } });
const { queryFn, snapshot: currentSnapshot } = db;
const migrationsDir = new URL("./migrations", import.meta.url);

const previousSnapshot = await readSnapshot("snapshot.json");
const generated = await migrateDev({ queryFn, currentSnapshot, previousSnapshot, migrationsDir });
assertType<IsExact<typeof generated.migrationName, string | null>>(true);

const { migrations: [first] } = await migrateStatus({ queryFn: db.pool, migrationsDir });
assertType<IsExact<typeof first.state, "applied" | "pending" | "edited" | "missing">>(true);

// @ts-expect-error: a bare function cannot hold a lock on one connection
await push({ queryFn: () => Promise.resolve({ rows: [] }), currentSnapshot });
// @ts-expect-error: consent is a boolean or a list of targets
await push({ queryFn, currentSnapshot, allowDataLoss: "notes.id" });
// @ts-expect-error: consent is given when a file is generated, not when it is deployed
await migrateDeploy({ queryFn, migrationsDir, allowDataLoss: true });
