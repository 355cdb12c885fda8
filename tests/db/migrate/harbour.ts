// A schema with every column type, modifier, key and index, and every way to belong to a tenant.
import { sql } from "@weft/db/sql";
import { d } from "@weft/db/table";

export const ports = d.table("ports", {
  id: d.uuid().primaryKey().defaultValue("gen_random_uuid()"),
  name: d.varchar(40).unique(),
}, { live: true });

export const skippers = d.table("skippers", {
  id: d.serial().primaryKey(),
  portId: d.tenant(ports, { onDelete: "cascade" }),
  email: d.email().unique(),
});

export const boats = d.table("boats", {
  id: d.bigserial().primaryKey(),
  portId: d.tenant(ports),
  skipperId: d.integer().nullable().references(() => skippers, { onDelete: "set null" }),
  name: d.text().defaultValue("it's now()").index(),
  callSign: d.varchar(8).named("CallSign").defaultValue("A\\1"),
  state: d.enum("boat_state", ["moored", "at sea"]).defaultValue("moored"),
  berths: d.smallint().defaultValue(-1),
  crew: d.integer().defaultValue(2).check(sql`crew between ${0} and ${99}`),
  tonnage: d.bigint().defaultValue(9007199254741007n),
  fee: d.decimal(10, 2).defaultValue("7.10"),
  draught: d.real().defaultValue(1.5),
  length: d.doublePrecision().nullable(),
  seenAt: d.timestamp().defaultValue("now()"),
  insuredUntil: d.timestamp().defaultValue(sql`now() at time zone 'UTC' + interval '1 year'`),
  launchedAt: d.timestamp({ precision: 6 }).defaultValue(new Date("2031-03-09T12:00:00Z")),
  builtOn: d.date().defaultValue("current_date"),
  curfew: d.time().defaultValue("22:00"),
  afloat: d.boolean().defaultValue("false"),
  gear: d.jsonb().defaultValue({ oars: 2, name: "x" }),
  flags: d.textArray().defaultValue(["a,b", 'c"']),
  decks: d.integerArray().defaultValue([]),
  photo: d.bytea().nullable(),
  address: d.custom("INET").nullable(),
}, {
  live: true,
  indexes: [
    d.index(["portId", "callSign"], { unique: true, where: sql`state <> 'moored'` }),
    d.index("gear", { using: "gin" }),
  ],
  checks: [d.check("boats_call_sign", sql`"CallSign" not in ('SOS', 'MAYDAY')`)],
});

export const voyages = d.table("voyages", {
  boatId: d.bigint().references(() => boats, { onDelete: "cascade", onUpdate: "cascade" }),
  number: d.integer(),
  pilotId: d.integer().nullable().references(() => skippers, { onDelete: "restrict" }),
}, { primaryKey: ["boatId", "number"] });

export const logs = d.table("logs", {
  id: d.serial().primaryKey(),
  boatId: d.bigint(),
  voyage: d.integer(),
  replyTo: d.integer().nullable().references(() => logs),
}, { foreignKeys: [d.foreignKey(["boatId", "voyage"], () => voyages)] });

export const tides = d.table("tides", { height: d.real() }, { live: true });

export const harbour = [ports, skippers, boats, voyages, logs, tides];
