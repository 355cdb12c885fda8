// How a form calls its method, with and without JavaScript.
import type { Shape } from "./form_data.ts";
import type { FormMethod, FormOptions } from "./options.ts";
import type { Tree } from "./tree.ts";
import type { FormValidator } from "./validation.ts";

export interface Setup {
  method: FormMethod;
  options: FormOptions<unknown, unknown>;
}

export function checkSetup(setup: Setup): Setup {
  const { method, options: { schema, revalidateOn = "blur" } } = setup;
  const refuse = (requirement: string, received: unknown) => {
    throw new TypeError(`Cannot create form: ${requirement}, received ${received}`);
  };
  if (typeof method !== "function") refuse("the method must be a function", typeof method);
  if (schema && !(Object(schema)["~standard"] || Object(schema).parse)) {
    refuse(`"schema" must be a Standard Schema or have a parse method`, typeof schema);
  }
  if (!["blur", "change", "submit"].includes(revalidateOn)) {
    refuse(`"revalidateOn" must be blur, change or submit`, revalidateOn);
  }
  return setup;
}

export function schemaOf({ method, options }: Setup): FormValidator<unknown> | undefined {
  return options.schema ?? method.meta?.schema;
}

export function editsRow({ method, options }: Setup): boolean {
  return method.meta?.needsId ?? options.id !== undefined;
}

/** HTML forms can only GET and POST, so any other method travels in the URL. */
export function actionOf({ method: { meta }, options }: Setup, ownId: () => unknown): string {
  const id = meta?.needsId ? options.id ?? ownId() ?? "" : undefined;
  if (!meta || id === "") return "";
  const url = meta.url(id);
  if (meta.method === "POST") return url;
  return `${url}${url.includes("?") ? "&" : "?"}_method=${meta.method}`;
}

/** Fixes the method and the row now, since the options may change while the schema runs. */
export function prepareSend(
  setup: Setup,
  values: Tree,
  ownId: unknown,
  shape: Shape,
): { input: Tree; send(parsed: unknown): unknown } {
  const { method, options } = setup;
  const args: unknown[] = [];
  let input = values;
  if (editsRow(setup)) {
    const { id: sentId, ...rest } = values;
    const id = options.id ?? sentId ?? ownId ?? "";
    if (id === "") {
      throw new TypeError(`Cannot submit form: the method needs a row, so set the "id" option`);
    }
    args.push(id);
    if (!shape.properties?.id) input = rest;
  }
  const schema = schemaOf(setup);
  const send = (parsed: unknown) => {
    // A contract's server parses with the same schema, and must not transform a value twice.
    const body = schema === method.meta?.schema ? input : parsed;
    const takesInput = schema || !method.meta;
    return method(...(takesInput ? [...args, body] : args) as never[]);
  };
  return { input, send };
}
