// A small API that bun.ts and worker.ts both serve.
import { createDb, d } from "@weft/db";
import { crud } from "@weft/db/crud";
import { entity } from "@weft/db/entity";
import { createHandler } from "@weft/fetch/server";

const notes = d.table("notes", { id: d.serial().primaryKey(), text: d.varchar(500) }, {
  live: true,
});

export const contract = { notes: entity(notes) };

export function createNotes(url: string | undefined) {
  const db = createDb({ url, tables: { notes: d.entry(notes) } });
  const handler = createHandler(contract, {
    notes: crud(db.notes, { access: { list: true, get: true, create: true } }),
  }, { basePath: "/api" });
  return { db, handler };
}
