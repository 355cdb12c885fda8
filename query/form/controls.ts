// Reads and writes the controls of a form element. Those that share a name make one field.
import type { Control, FormElement } from "./dom.ts";
import { pathOf, type Shape } from "./form_data.ts";

export type Reading = (string | File)[];

const NOT_FIELDS = ["submit", "button", "reset", "image", "fieldset", "output"];
const INSTANT = /^\d{4}-\d\d-\d\dT.+(Z|[+-]\d\d:\d\d)$/;

const isToggle = ({ type }: Control) => type === "checkbox" || type === "radio";
const optionsOf = ({ options, localName }: Control) =>
  options && localName === "select" ? [...options] : undefined;

/** A control named `elements` or `action` hides the form element's property of that name. */
export function builtIn<Key extends keyof FormElement>(
  element: FormElement,
  key: Key,
): FormElement[Key] {
  const value = Reflect.get(Object.getPrototypeOf(element), key, element);
  return typeof value === "function" ? value.bind(element) : value;
}

export function nameOf(control: Control): string {
  return pathOf(control.getAttribute("name") ?? "").join(".");
}

export function groupControls(element: FormElement): Map<string, Control[]> {
  const groups = new Map<string, Control[]>();
  for (const control of builtIn(element, "elements")) {
    const name = nameOf(control);
    if (!name || name === "_method" || NOT_FIELDS.includes(control.type)) continue;
    groups.set(name, [...groups.get(name) ?? [], control]);
  }
  return groups;
}

/** What the controls hold now or, with `markup`, what their attributes give them. */
export function readControls(controls: Control[], markup = false): Reading {
  return controls.flatMap((control): Reading => {
    if (control.type === "file") return markup ? [] : [...control.files ?? []];
    if (isToggle(control)) {
      return (markup ? control.defaultChecked : control.checked) ? [control.value] : [];
    }
    const options = optionsOf(control);
    if (!options) {
      // These two have a value even when the markup gives none.
      const implied = /^(range|color)$/.test(control.type) && !control.defaultValue;
      const text = markup && !implied ? control.defaultValue ?? control.value : control.value;
      return [String(text ?? "")];
    }
    const chosen = options.filter((it) => markup ? it.hasAttribute("selected") : it.selected);
    if (markup && !control.multiple && chosen.length === 0) {
      chosen.push(...options.filter((it) => !it.disabled).slice(0, 1));
    }
    return chosen.map((option) => option.value);
  });
}

/** Makes the controls show `value`. One that already does is left alone, with its caret. */
export function writeControls(controls: Control[], value: unknown): void {
  const items = Array.isArray(value) || value instanceof Set ? [...value] : [value];
  const texts = items.map((item) => textOf(item, controls[0]!));
  controls.forEach((control, index) => {
    const options = optionsOf(control);
    if (control.type === "file") {
      // A script can empty a file input, but not fill one.
      if (![...control.files ?? []].every((file) => items.includes(file))) control.value = "";
    } else if (isToggle(control)) {
      const isSwitch = control.type === "checkbox" && typeof value === "boolean";
      control.checked = isSwitch ? value : texts.includes(control.value);
    } else if (options && control.multiple) {
      for (const option of options) option.selected = texts.includes(option.value);
    } else if (control.type !== "hidden" || controls.every(({ type }) => type === "hidden")) {
      if (control.value !== (texts[index] ?? "")) control.value = texts[index] ?? "";
    }
  });
}

/** The text that shows `value` in this control. Instants are shown in UTC, as they are read. */
export function textOf(value: unknown, control: Control): string {
  const calendar = control.type === "date" || control.type === "datetime-local";
  if (calendar && typeof value === "string" && INSTANT.test(value)) value = new Date(value);
  if (!(value instanceof Date)) return String(value ?? "");
  const iso = value.toJSON() ?? "";
  if (!calendar) return iso;
  const withSeconds = Number(control.step) % 60 > 0 && value.getUTCSeconds() > 0;
  return iso.slice(0, control.type === "date" ? 10 : withSeconds ? 19 : 16);
}

/** What the markup says of a field's type, for a schema that says nothing. */
export function shapeOfControls(group: Control[]): Shape | undefined {
  const controls = group.filter(({ type }) => type !== "hidden");
  const [control] = controls;
  if (!control) return;
  const { type, multiple, value } = control;
  const listed = control.getAttribute("name")!.endsWith("[]");
  if (type === "checkbox" && controls.length === 1 && !listed && /^(on|true)$/.test(value)) {
    return { type: "boolean" };
  }
  const item = type === "number" || type === "range" ? { type: "number" } : undefined;
  const several = type === "checkbox" || listed || (multiple && type !== "email") ||
    (controls.length > 1 && type !== "radio");
  return several ? { type: "array", items: item } : item;
}
