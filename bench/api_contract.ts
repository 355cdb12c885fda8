// The app that the API and live benchmarks serve.
import { entity } from "@weft/db/entity";
import { d } from "@weft/db/table";

const tasks = d.table("tasks", {
  id: d.uuid().primaryKey().defaultValue("gen_random_uuid()"),
  title: d.varchar(200),
  status: d.enum("task_status", ["todo", "doing", "done"]).defaultValue("todo"),
  views: d.integer().defaultValue(0),
  notes: d.text().nullable(),
  secret: d.text().nullable().hidden(),
  createdAt: d.timestamp().defaultValue("now()").readOnly(),
}, { live: true, indexes: [d.index(["status", "id"])] });

export const tables = { tasks: d.entry(tasks) };
export const contract = { tasks: entity(tasks) };
