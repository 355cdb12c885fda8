import { d, type Row } from "@weft/db/table";
import { workspaces } from "../workspaces/table.ts";

export const STATUSES = ["todo", "doing", "done"] as const;
export const STATUS_NAMES = { todo: "To do", doing: "Doing", done: "Done" };

export const tasks = d.table("tasks", {
  id: d.uuid().primaryKey().defaultValue("gen_random_uuid()"),
  workspaceId: d.tenant(workspaces),
  title: d.varchar(200),
  status: d.enum("task_status", STATUSES).defaultValue("todo"),
  createdAt: d.timestamp().defaultValue("now()").readOnly(),
}, { live: true, indexes: [d.index(["workspaceId", "status", "createdAt"])] });

export type Task = Row<typeof tasks>;
export type Status = Task["status"];
