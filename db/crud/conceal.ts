// An action can return anything: its own row, another table's, a copy with more fields, a list of
// them. So hidden columns are removed by name, at any depth.
import type { ResolvedSchema, ResolvedTable } from "../table/resolved.ts";

/** A table's fields, by which its rows are recognised. */
interface Layout {
  visible: string[];
  hidden: string[];
  json: string[];
}

function layoutOf({ columns }: ResolvedTable): Layout {
  return {
    visible: columns.filter(({ meta }) => !meta.hidden).map(({ field }) => field),
    hidden: columns.filter(({ meta }) => meta.hidden).map(({ field }) => field),
    json: columns.filter(({ meta }) => meta.kind === "jsonb").map(({ field }) => field),
  };
}

/** Sent whole or refused later. A copy of one of these would be an empty object. */
const isOpaque = (value: object) =>
  [Date, Uint8Array, Blob, Response].some((type) => value instanceof type);

export function concealer(
  { tables }: ResolvedSchema,
  own: ResolvedTable,
): (value: unknown) => unknown {
  const layouts = [...tables.values()].map(layoutOf)
    .sort((a, b) => b.visible.length - a.visible.length);
  const hiddenAnywhere = new Set(layouts.flatMap((layout) => layout.hidden));
  if (hiddenAnywhere.size === 0) return (value) => value;

  function concealFields(value: object, inJson: boolean): object {
    const fitting = layouts
      .filter(({ visible }) => visible.every((field) => Object.hasOwn(value, field)));
    const [widest] = fitting;
    const isHidden = (key: string) => {
      if (fitting.some((layout) => layout.hidden.includes(key))) return true;
      // A JSON column's keys are its users' data, and only a whole row among them is not.
      if (inJson || !hiddenAnywhere.has(key)) return false;
      // One table may show what another hides.
      return own.fields.get(key)?.meta.hidden || !widest?.visible.includes(key);
    };
    return Object.fromEntries(
      Object.entries(value).filter(([key]) => !isHidden(key))
        .map(([key, child]) => [key, conceal(child, inJson || widest?.json.includes(key))]),
    );
  }

  function conceal(value: unknown, inJson = false): unknown {
    if (typeof value !== "object" || value === null || isOpaque(value)) return value;
    const each = (item: unknown) => conceal(item, inJson);
    if (Array.isArray(value)) return value.map(each);
    if (value instanceof Set) return new Set([...value].map(each));
    if (value instanceof Map) {
      return new Map([...value].map(([key, item]) => [each(key), each(item)]));
    }
    if ("toJSON" in value && typeof value.toJSON === "function") return each(value.toJSON());
    return concealFields(value, inJson);
  }

  return (value) => conceal(value);
}
