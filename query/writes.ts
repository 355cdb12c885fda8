// Shows a source's writes in the entries that hold their rows.
import { batch } from "@preact/signals-core";
import type { QueryClient } from "./client.ts";
import { entitiesOf, isRefusal, type Source, type Write } from "./descriptor.ts";
import type { Entry } from "./entry.ts";
import type { PendingChange } from "./layers.ts";
import { isPlain } from "./share.ts";
import type { QuerySpec } from "./spec.ts";

type Row = Record<string, unknown>;
type List = Row[] | { items?: Row[]; total?: number };

/** The writes in flight, each as a function that shows it in one more entry. */
export type PendingWrites = Set<(entry: Entry) => void>;

/** Takes only fields that the row has, since a query may have selected some of them. */
function merge(row: Row, values: unknown): Row {
  const merged = { ...row };
  for (const [name, value] of Object.entries(values ?? {})) {
    if (Object.hasOwn(row, name) && value !== undefined) merged[name] = value;
  }
  return merged;
}

/** The data of `spec` after an update to `values`, or a delete. */
function patch(data: unknown, spec: QuerySpec<unknown>, write: Write, values: unknown): unknown {
  const { idField, kind } = spec.entity!;
  const isDelete = write.kind === "delete";
  const isTarget = (row?: Row) => String(row?.[idField]) === write.id;
  const change = (row: Row) => !isTarget(row) ? row : isDelete ? undefined : merge(row, values);
  if (kind === "get") return change(data as Row);
  const rowsOf = (list: List) => (Array.isArray(list) ? list : list?.items) ?? [];
  const lists = spec.paging ? (data as { pages: List[] }).pages : [data as List];
  if (!lists.some((list) => rowsOf(list).some(isTarget))) return data;
  const pages = lists.map((list) => {
    const items = rowsOf(list).flatMap((row) => change(row) ?? []);
    if (Array.isArray(list)) return items;
    return isDelete && list.total ? { ...list, items, total: list.total - 1 } : { ...list, items };
  });
  return spec.paging ? { ...data as object, pages } : pages[0];
}

/** Shows `write` while it is in flight, and invalidates what it concerns when it ends. */
export function hear(
  client: QueryClient,
  source: Source,
  write: Write,
  pending: PendingWrites,
): void {
  const changes = new Map<Entry, PendingChange<unknown>>();
  const show = (entry: Entry) => {
    const { spec } = entry;
    if (spec.source === source && spec.entity?.name === write.entity && !changes.has(entry)) {
      changes.set(entry, entry.optimistic((data) => patch(data, spec, write, write.data), true));
    }
  };
  if (write.kind === "update" || write.kind === "delete") {
    pending.add(show);
    batch(() => (client.findAll() as Entry[]).forEach(show));
  }
  write.result.then((result) =>
    batch(() => {
      pending.delete(show);
      for (const [entry, change] of changes) {
        if (!result.ok) change.rollback();
        else if (write.kind === "update" && !isPlain(result.data)) change.commit();
        else change.commit((data) => patch(data, entry.spec, write, result.data));
      }
      // A write whose reply was lost may have been made.
      if (!result.ok && isRefusal(result.error)) return;
      client.invalidate((entry) =>
        entry.spec.source === source && !(result.ok && changes.has(entry as Entry)) &&
        entitiesOf(entry.spec.entity).includes(write.entity)
      );
    })
  );
}
