/** Arguments nested deeper than this are refused. */
const MAX_DEPTH = 100;

/** The way from the arguments to a value. It is spelled out only for an error. */
interface Trail {
  name: string;
  steps: (string | number)[];
  ancestors: object[];
}

function refuse({ name, steps }: Trail, received: string): never {
  const path = steps.map((step) => typeof step === "number" ? `[${step}]` : `.${step}`).join("");
  throw new TypeError(
    `Cannot make a key for "${name}": args${path} must be a primitive, Date, array, plain object, ` +
      `Map or Set, received ${received}`,
  );
}

function encodeAt(step: string | number, value: unknown, trail: Trail): string {
  trail.steps.push(step);
  const text = encode(value, trail);
  trail.steps.pop();
  return text;
}

function encodeList(values: Iterable<unknown>, trail: Trail): string[] {
  return Array.from(values, (value, index) => encodeAt(index, value, trail));
}

function encodeObject(value: object, trail: Trail): string {
  if (Array.isArray(value)) return `[${encodeList(value, trail)}]`;
  const prototype = Object.getPrototypeOf(value);
  if (prototype === Object.prototype || prototype === null) {
    let text = "";
    for (const name of Object.keys(value).sort()) {
      const field = (value as Record<string, unknown>)[name];
      if (field === undefined) continue;
      text += `${text && ","}${JSON.stringify(name)}:${encodeAt(name, field, trail)}`;
    }
    return `{${text}}`;
  }
  if (value instanceof Date) return `Date(${value.getTime()})`;
  if (value instanceof Set) return `Set(${encodeList(value, trail).sort()})`;
  if (value instanceof Map) return `Map(${encodeList(value, trail).sort()})`;
  return refuse(trail, `an instance of ${prototype.constructor?.name || "a class"}`);
}

function encode(value: unknown, trail: Trail): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function" || typeof value === "symbol") refuse(trail, `a ${typeof value}`);
  if (typeof value !== "object" || value === null) return String(value);
  const { ancestors } = trail;
  if (ancestors.includes(value)) refuse(trail, "a cycle");
  if (ancestors.length >= MAX_DEPTH) refuse(trail, `more than ${MAX_DEPTH} levels`);
  ancestors.push(value);
  const text = encodeObject(value, trail);
  ancestors.pop();
  return text;
}

/**
 * The key of the query `name` with `args`, such as `user(5,{"tab":"posts"})`. The order of an
 * object's properties and of a Map's or Set's members does not count, nor does an `undefined`
 * property or last argument. Throws a TypeError, naming the path, for a function, a symbol, a class
 * instance or a cycle.
 */
export function queryKey(name: string, args: readonly unknown[] = []): string {
  let count = args.length;
  while (count > 0 && args[count - 1] === undefined) count--;
  const trail: Trail = { name, steps: [], ancestors: [] };
  let text = "";
  for (let index = 0; index < count; index++) {
    text += (index ? "," : "") + encodeAt(index, args[index], trail);
  }
  return `${name}(${text})`;
}
