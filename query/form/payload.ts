import type { Binding } from "./binding.ts";
import { type Reading, shapeOfControls, textOf } from "./controls.ts";
import type { Control } from "./dom.ts";
import { alternatives, decodeField, decodeForm, type Shape } from "./form_data.ts";
import { type Entry, flatten, isBlank, isWithin, type Tree, valueAt, withValue } from "./tree.ts";
import type { FormValues } from "./values.ts";

/** What decides how a form's values become its method's input. */
export interface Decoding {
  shape: Shape;
  /** The method changes only the fields that it is sent. */
  patch: boolean;
  values: FormValues;
  binding?: Binding;
}

/** The value of a field whose controls hold `reading`. */
export function readField(
  { shape, values }: Decoding,
  name: string,
  reading: Reading,
  controls: Control[],
): unknown {
  const [control] = controls as [Control];
  if (reading.length === 0 && /^(radio|file|select-one)$/.test(control.type)) return;
  const hint = shapeOfControls(controls) ?? shapeOfValue(valueAt(values.baseline.peek(), name));
  const value = decodeField(name, reading, shape, (asked) => asked === name ? hint : undefined);
  const [text] = reading;
  if (typeof text !== "string" || reading.length > 1) return value;
  if (controls.some(({ type }) => type === "checkbox")) return value;
  // Text on its way to a number, such as "1.0", stays text so that a controlled input keeps it.
  return value !== null && textOf(value, control) === text ? value ?? text : text;
}

function shapeOfValue(value: unknown): Shape | undefined {
  if (value instanceof Date) return { "x-native": "date" };
  if (typeof value === "bigint") return { "x-native": "bigint" };
  if (Array.isArray(value)) return { type: "array", items: shapeOfValue(value[0]) };
  if (typeof value === "number" || typeof value === "boolean") return { type: typeof value };
}

/** The values that a submit sends. */
export function entriesOf({ shape, patch, values, binding }: Decoding): Entry[] {
  const fields = [...binding?.fields ?? []];
  const members = alternatives(shape, shape);
  const inSchema = (key: string) =>
    members.some(({ properties }) => !properties || Object.hasOwn(properties, key));

  // Only what came in as text needs decoding. Other data, such as a JSON column, must stay intact.
  const hasParts = (name: string) =>
    values.hasEditedParts(name) || fields.some(([field]) => isWithin(field, name));

  return flatten(values.current.peek(), hasParts).filter(([name]) => {
    const controls = fields.find(([field]) => isWithin(name, field))?.[1].controls;
    if (controls?.every((control) => control.matches(":disabled"))) return false;
    // An initial value is at best the address of the stored file.
    if (controls?.[0]?.type === "file") return values.isEdited(name);
    const root = name.split(".")[0]!;
    if (values.isEdited(root) || hasParts(root)) return true;
    // `initial` is often a whole row. Sending what the page does not show would undo others' writes.
    return inSchema(root) && !(patch && binding);
  });
}

export function inputOf({ shape, patch, values, binding }: Decoding, entries: Entry[]): Tree {
  const baseline = values.baseline.peek();
  const hint = (name: string) => {
    const controls = binding?.fields.get(name)?.controls;
    return (controls && shapeOfControls(controls)) ?? shapeOfValue(valueAt(baseline, name));
  };
  let input = decodeForm(entries, shape, { patch, hint });
  for (const [name, value] of patch ? entries : []) {
    // Leaving out a field that the user emptied would report success and keep the old value.
    const emptied = value === "" && !isBlank(valueAt(baseline, name));
    if (emptied && valueAt(input, name) === undefined) input = withValue(input, name, "");
  }
  return input;
}
