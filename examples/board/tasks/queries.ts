// One paged list per column, and the edits that show a write in them before the server has it.
import type { ListResponse } from "@weft/fetch";
import type { Pages } from "@weft/query";
import { api } from "../api.ts";
import type { Status, Task } from "./table.ts";

export type ColumnPages = Pages<ListResponse<Task>, string | null>;

export function columnList(status: Status, term: string) {
  return api.tasks.list({
    status,
    where: term ? { title: { contains: term, mode: "insensitive" } } : {},
    orderBy: { createdAt: "desc" },
    limit: 8,
  });
}

let drafts = 0;

/** Stands in for a task that the server has not named yet. */
export function draftOf(title: string): Task {
  return { id: `draft-${++drafts}`, workspaceId: "", title, status: "todo", createdAt: new Date() };
}

export const isDraft = (task: Task) => task.id.startsWith("draft-");

export function tasksOf(column: ColumnPages): Task[] {
  return column.pages.flatMap((page) => page.items);
}

/** Puts all of `items` on the first page, which keeps every page's cursor. */
function withItems(column: ColumnPages, items: Task[]): ColumnPages {
  const total = column.pages[0].total + items.length - tasksOf(column).length;
  const pages = column.pages.map((page, index) => ({ ...page, total, items: index ? [] : items }));
  return { ...column, pages };
}

export function withoutTask(column: ColumnPages, id: string): ColumnPages {
  return withItems(column, tasksOf(column).filter((task) => task.id !== id));
}

export function withTask(column: ColumnPages, task: Task): ColumnPages {
  const items = [task, ...tasksOf(column).filter(({ id }) => id !== task.id)];
  return withItems(column, items.sort((a, b) => b.createdAt.getTime() - a.createdAt.getTime()));
}
