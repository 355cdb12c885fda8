// The API, which the server implements and the browser calls.
import { entity } from "@weft/db/entity";
import { tasks } from "./tasks/table.ts";
import { session } from "./workspaces/contract.ts";

export const contract = {
  tasks: entity(tasks, {
    columns: { title: (title) => title.trim().min(1, "Give the task a title") },
  }),
  session,
};
