// An app with tenants and live tables.
import type { DatabaseInstance } from "@weft/db";
import { crud } from "@weft/db/crud";
import { entity } from "@weft/db/entity";
import { d } from "@weft/db/table";
import { createHandler, type Handler, type HandlerOptions } from "@weft/fetch/server";
import type { Caller } from "./caller.ts";

export const ALDER = "aaaaaaaa-0000-4000-8000-000000000001";
export const BIRCH = "bbbbbbbb-0000-4000-8000-000000000002";

const homes = d.table("homes", { id: d.uuid().primaryKey(), name: d.text() }, { live: true });
const rooms = d.table("rooms", {
  id: d.serial().primaryKey(),
  homeId: d.tenant(homes),
  name: d.text(),
}, { live: true });
const chores = d.table("chores", {
  id: d.serial().primaryKey(),
  homeId: d.tenant(homes),
  roomId: d.integer().nullable(),
  note: d.text(),
  open: d.boolean().defaultValue(true),
  pin: d.text().nullable().hidden(),
}, { live: true });
/** Belongs to a tenant only through its chore. */
const steps = d.table("steps", {
  id: d.serial().primaryKey(),
  choreId: d.integer().references(() => chores),
});
/** Shared by all tenants. */
const tips = d.table("tips", { id: d.serial().primaryKey(), text: d.text() }, { live: true });

const include = { room: d.ref.one(() => rooms, "roomId") };

export const tables = {
  homes: d.entry(homes),
  rooms: d.entry(rooms),
  chores: d.entry(chores, include),
  steps: d.entry(steps),
  tips: d.entry(tips),
};

export const contract = {
  homes: entity(homes),
  rooms: entity(rooms),
  chores: entity(chores, { include, actions: { census: {} } }),
  steps: entity(steps),
  tips: entity(tips),
};

/** The users who may not list rooms. */
export const barred = new Set(["guest"]);

export function implement(
  db: DatabaseInstance<typeof tables>,
  options: HandlerOptions<Caller>,
): Handler {
  const access = { list: true, get: true, create: true, update: true, delete: true };
  return createHandler(contract, {
    homes: crud(db.homes, { access }),
    rooms: crud(db.rooms, { access: { ...access, list: (ctx) => !barred.has(ctx.user!) } }),
    chores: crud(db.chores, {
      access: { ...access, census: true },
      actions: { census: (_, ctx) => ctx.db.chores.count() },
    }),
    steps: crud(db.steps, { access }),
    tips: crud(db.tips, { access }),
  }, options);
}

export async function addHomes(db: DatabaseInstance<typeof tables>): Promise<void> {
  await db.unscoped().homes.createMany({
    data: [{ id: ALDER, name: "Alder" }, { id: BIRCH, name: "Birch" }],
  });
}
