// An action can return anything: its own row, another table's, a copy with more fields, a list of
// them. So hidden columns are removed by name, at any depth.
import type { ResolvedSchema, ResolvedTable } from "../table/resolved.ts";

type Conceal = (value: unknown) => unknown;

export function concealer({ tables }: ResolvedSchema, own: ResolvedTable): Conceal {
  const layouts = [...tables.values()].map(({ columns }) => ({
    visible: columns.filter(({ meta }) => !meta.hidden).map(({ field }) => field),
    hidden: columns.filter(({ meta }) => meta.hidden).map(({ field }) => field),
  })).sort((a, b) => b.visible.length - a.visible.length);
  const hidden = new Set(layouts.flatMap((layout) => layout.hidden));
  if (hidden.size === 0) return (value) => value;

  /** The columns to pass untouched, if `value` is a whole row: one table may show what another hides. */
  function shownColumns(value: object): string[] {
    const has = (field: string) => Object.hasOwn(value, field);
    const fitting = layouts.filter((layout) => layout.visible.every(has));
    const isDoubtful = (field: string) =>
      own.fields.get(field)?.meta.hidden || fitting.some((layout) => layout.hidden.includes(field));
    return fitting[0]?.visible.filter((field) => !isDoubtful(field)) ?? [];
  }

  const conceal: Conceal = (value) => {
    if (typeof value !== "object" || value === null) return value;
    if (value instanceof Date || value instanceof Uint8Array) return value;
    if (Array.isArray(value)) return value.map(conceal);
    if (value instanceof Set) return new Set([...value].map(conceal));
    if (value instanceof Map) {
      return new Map([...value].map(([key, item]) => [conceal(key), conceal(item)]));
    }
    if ("toJSON" in value && typeof value.toJSON === "function") return conceal(value.toJSON());
    const shown = shownColumns(value);
    return Object.fromEntries(
      Object.entries(value).filter(([key]) => shown.includes(key) || !hidden.has(key))
        .map(([key, child]) => [key, shown.includes(key) ? child : conceal(child)]),
    );
  };
  return conceal;
}
