// Turns a form's flat text into the value that a schema expects. The browser and the server must
// agree, and their packages may not import each other, so each holds an identical copy of this file.

/** The part of a JSON Schema that tells what a value looks like. */
export interface Shape {
  type?: string | string[];
  format?: string;
  pattern?: string;
  const?: unknown;
  enum?: unknown[];
  default?: unknown;
  properties?: Record<string, Shape>;
  required?: string[];
  additionalProperties?: Shape | boolean;
  items?: Shape | boolean;
  prefixItems?: Shape[];
  anyOf?: Shape[];
  oneOf?: Shape[];
  allOf?: Shape[];
  $ref?: string;
  $defs?: Record<string, Shape>;
  /** The JavaScript type that the JSON stands for. */
  "x-native"?: "date" | "bigint" | "file" | "map" | "set";
}

export interface DecodeOptions {
  /** The form changes an existing value, so blank optional text clears it instead of being absent. */
  patch?: boolean;
  /** Gives the shape of a field that the schema does not describe. */
  hint?: (name: string) => Shape | undefined;
}

interface Context extends DecodeOptions {
  root: Shape;
}

/** The values sent under one name, and the names that extend it. */
interface Field {
  values: unknown[];
  children: Map<string, Field>;
}

export const MAX_FORM_DEPTH = 32;
/** How deep an absent object is made up, so that its errors are on the fields inside it. */
const MAX_FILLED_DEPTH = 6;
export const INDEX = /^\d+$/;
const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const DATE = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d(?:\.\d+)?)?(Z|[+-]\d\d:\d\d)?)?$/;

/** Zod describes these types as "anything", and lets its caller say more. */
function markNative(node: { zodSchema?: { _zod: { def: Shape } }; jsonSchema: Shape }): void {
  const type = node.zodSchema?._zod.def.type;
  if (type === "date" || type === "bigint" || type === "file" || type === "map" || type === "set") {
    node.jsonSchema["x-native"] = type;
  }
}

/** The shape of a Standard JSON Schema. Any other schema has the empty shape, which says nothing. */
export function shapeOf(schema: unknown, side: "input" | "output"): Shape {
  type Described = { "~standard"?: { jsonSchema?: Record<string, (options: object) => Shape> } };
  const libraryOptions = { native: true, unrepresentable: "any", override: markNative };
  try {
    const describe = (schema as Described | undefined)?.["~standard"]?.jsonSchema;
    return describe?.[side]?.({ target: "draft-2020-12", libraryOptions }) ?? {};
  } catch {
    // The standard lets a library refuse a schema that JSON cannot express. It still validates.
    return {};
  }
}

/** The steps of a field's name: `items.0.name`, `items[0][name]` or `tags[]`. */
export function pathOf(name: string): string[] {
  return name.replace(/\[\]$/, "").replace(/\[([^[\]]*)\]/g, ".$1").split(".");
}

/**
 * Decodes a form's entries. Text that does not fit its shape is kept, for the schema to refuse,
 * and so is any value that is not text. Throws a RangeError for a name that nests too deeply.
 */
export function decodeForm(
  entries: Iterable<readonly [string, unknown]>,
  shape: Shape = {},
  options?: DecodeOptions,
): Record<string, unknown> {
  const root = createField();
  for (const [name, value] of entries) {
    if (isNoFile(value)) continue;
    const path = pathOf(name);
    if (path.length > MAX_FORM_DEPTH) {
      throw new RangeError(
        `Cannot read form: "${
          path[0]
        }" must nest at most ${MAX_FORM_DEPTH} deep, received ${path.length}`,
      );
    }
    let field = root;
    for (const step of path) {
      if (!field.children.has(step)) field.children.set(step, createField());
      field = field.children.get(step)!;
    }
    field.values.push(normalize(value));
  }
  const context = { ...options, root: shape };
  return decodeObject(root, alternatives(shape, shape), [], context);
}

/** Decodes the values of one field, as if it were required. */
export function decodeField(
  name: string,
  values: unknown[],
  root: Shape,
  hint?: DecodeOptions["hint"],
): unknown {
  const path = pathOf(name);
  const shape = path.reduce((parent, step) => childOf(alternatives(parent, root), step), root);
  return decode(createField(values.map(normalize)), shape, true, path, { root, hint });
}

/** The shapes that a value may have, with references followed and unions flattened. */
export function alternatives(shape: Shape, root: Shape, depth = 0): Shape[] {
  if (depth > MAX_FORM_DEPTH) return [];
  const expand = (inner: Shape) => alternatives(inner, root, depth + 1);
  if (shape.$ref) {
    return expand(shape.$ref === "#" ? root : root.$defs?.[shape.$ref.slice(8)] ?? {});
  }
  if (shape.allOf && !shape.type) return [shape.allOf.flatMap(expand).reduce(intersect, {})];
  const union = shape["x-native"] ? undefined : shape.anyOf ?? shape.oneOf;
  return union?.flatMap(expand) ?? [shape.type].flat().map((type) => ({ ...shape, type }));
}

function intersect(a: Shape, b: Shape): Shape {
  const required = [...a.required ?? [], ...b.required ?? []];
  return { ...a, ...b, properties: { ...a.properties, ...b.properties }, required };
}

function childOf(parents: Shape[], key: string): Shape {
  const anyOf = parents.map(({ properties = {}, additionalProperties, prefixItems, items }) =>
    Object.hasOwn(properties, key)
      ? properties[key]
      : prefixItems?.[Number(key)] ?? items ?? additionalProperties
  ).filter((child) => typeof child === "object");
  return anyOf.length === 1 ? anyOf[0]! : { anyOf };
}

const createField = (values: unknown[] = []): Field => ({ values, children: new Map() });
const kindOf = (shape: Shape) => shape["x-native"] ?? shape.type;
const literalsOf = (shape: Shape) => "const" in shape ? [shape.const] : shape.enum;
const isBlank = (field: Field): boolean =>
  field.values.every((value) => value === "") && [...field.children.values()].every(isBlank);

/** A browser posts line breaks as CRLF, but shows them to scripts as LF. */
function normalize(value: unknown): unknown {
  return typeof value === "string" ? value.replaceAll("\r\n", "\n") : value;
}

/** A file input with nothing chosen sends a nameless, empty file. */
function isNoFile(value: unknown): boolean {
  const file = value as File | null;
  return typeof file?.arrayBuffer === "function" && file.size === 0 && !file.name;
}

function decode(
  field: Field,
  shape: Shape,
  required: boolean,
  path: string[],
  context: Context,
): unknown {
  const { values, children } = field;
  const absent = values.length === 0 && children.size === 0;
  if (absent && !required) return;

  let shapes = alternatives(shape, context.root).filter((it) => kindOf(it) ?? literalsOf(it));
  if (shapes.every((it) => it.type === "null")) {
    const hint = context.hint?.(path.join("."));
    shapes = hint ? [...shapes, hint] : [];
  }
  const of = (...kinds: string[]) => shapes.filter((it) => kinds.includes(kindOf(it) as string));
  const nullable = shapes.some((it) => it.type === "null" || literalsOf(it)?.includes(null));
  const lists = of("array", "set");
  const objects = of("object");
  const last = values.at(-1);
  if (values.length === 1 && typeof last !== "string" && !(lists[0] && last instanceof Blob)) {
    if (children.size === 0) return last;
  }

  const indexed = [...children.keys()].every((key) => INDEX.test(key));
  const isList = shapes.length > 0
    ? lists.length > 0 && (children.size > 0 || values.length > 1 || !of("string")[0])
    : children.size > 0 || values.length > 1;
  if (isList && indexed) {
    // Indexes give the order only, so a huge one allocates nothing.
    const rows = [...children].sort(([a], [b]) => Number(a) - Number(b));
    const repeated = values.filter((value) => value !== "").map((value) => createField([value]));
    const list = [...repeated, ...rows.map(([, row]) => row)].map((row, index) => {
      const key = rows[index - repeated.length]?.[0] ?? String(index);
      return decode(row, childOf(lists, String(index)), true, [...path, key], context);
    });
    return lists[0]?.["x-native"] ? new Set(list) : list;
  }

  if (children.size > 0 || (absent && objects[0])) {
    // A schema may require itself, and an absent value has no depth of its own to stop at.
    if (absent && path.length > MAX_FILLED_DEPTH) return;
    if (objects[0] && isBlank(field)) {
      if (nullable) return null;
      if (!required && !context.patch) return;
    }
    const object = decodeObject(field, objects, path, context);
    return of("map")[0] ? new Map(Object.entries(object)) : object;
  }

  // The last value wins, so that a hidden input can speak for an unticked checkbox after it.
  if (!absent && last !== "") return typeof last === "string" ? decodeText(last, shapes) : last;
  const useDefault = !required && !context.patch && "default" in shape;
  if (nullable && !useDefault) return null;
  if (of("boolean")[0]) return false;
  if (absent) return;
  const [text] = of("string");
  const free = text && !text.format && !literalsOf(text);
  if (shapes.length === 0 || (required ? text : context.patch && free)) return "";
}

function decodeObject(
  field: Field,
  shapes: Shape[],
  path: string[],
  context: Context,
): Record<string, unknown> {
  // In a union of objects, the literal fields tell which member the form is for.
  const fits = ({ properties = {} }: Shape) =>
    Object.entries(properties).every(([key, property]) => {
      const sent = field.children.get(key)?.values.at(-1);
      return !sent || (literalsOf(property)?.map(String).includes(String(sent)) ?? true);
    });
  const members = shapes.length > 1 ? shapes.filter(fits) : shapes;
  const required =
    members[0]?.required?.filter((key) =>
      members.every((member) => member.required?.includes(key))
    ) ?? [];

  const entries = [];
  for (const key of new Set([...field.children.keys(), ...required])) {
    const child = field.children.get(key) ?? createField();
    const shape = childOf(members, key);
    const value = decode(child, shape, required.includes(key), [...path, key], context);
    if (value !== undefined) entries.push([key, value]);
  }
  // Unlike assignment, this makes `__proto__` an ordinary key.
  return Object.fromEntries(entries);
}

function decodeText(text: string, shapes: Shape[]): unknown {
  const readings = shapes.map((shape) => readAs(shape, text)).filter((it) => it !== undefined);
  return readings.length === 0 || readings.includes(text) ? text : readings[0];
}

function readAs(shape: Shape, text: string): unknown {
  const kind = kindOf(shape);
  const word = text.trim();
  if (kind === "boolean") {
    if (/^(on|true|yes|1)$/i.test(word)) return true;
    return /^(off|false|no|0)$/i.test(word) ? false : undefined;
  }
  if (kind === "bigint") return /^[+-]?\d{1,1000}$/.test(word) ? BigInt(word) : undefined;
  const literals = literalsOf(shape);
  if (literals) return literals.find((literal) => String(literal) === text);
  if (kind === "number" || kind === "integer") {
    const number = NUMBER.test(word) ? Number(word) : NaN;
    // Digits beyond 2^53 would be rounded to another whole number.
    const exact = /[.e]/i.test(word) ? Number.isFinite(number) : Number.isSafeInteger(number);
    return exact ? number : undefined;
  }
  if (kind === "date") return readDate(word);
  if (kind !== "string") return;
  const zoneless = shape.format === "date-time" && /T[\d:.]+$/.test(word);
  return zoneless ? readDate(word)?.toISOString() : text;
}

/** A time without a zone is UTC: the server cannot know the visitor's, and both must agree. */
function readDate(text: string): Date | undefined {
  const [, day, time = "00:00", seconds = ":00", zone = "Z"] = DATE.exec(text) ?? [];
  const date = new Date(`${day}T${time}${seconds}${zone}`);
  // Some engines roll 30 February over into March.
  const real = day && new Date(day).toJSON()?.startsWith(day);
  return real && !Number.isNaN(date.getTime()) ? date : undefined;
}
