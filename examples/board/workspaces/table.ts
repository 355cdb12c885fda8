import { d } from "@weft/db/table";

/** The tenants. Every task belongs to one, and is invisible from the others. */
export const workspaces = d.table("workspaces", {
  id: d.uuid().primaryKey().defaultValue("gen_random_uuid()"),
  slug: d.varchar(40).unique(),
  name: d.varchar(80),
  position: d.integer(),
});
