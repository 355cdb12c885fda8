/** The names of the parameters in a path: `"id"` for `"/boats/:id"`. */
export type ParamNames<Path> = Path extends `${string}/:${infer Rest}`
  ? Rest extends `${infer Name}/${infer Tail}` ? Name | ParamNames<`/${Tail}`> : Rest
  : never;

const LITERAL_SEGMENT = /^(?!\.\.?$)[\w.~-]+$/;
const PARAM_SEGMENT = /^:(?!__proto__$)[A-Za-z_]\w*$/;

/** Whether `name` can stand in a URL's path as it is. */
export function isLiteralSegment(name: string): boolean {
  return LITERAL_SEGMENT.test(name);
}

export function segmentsOf(path: string): string[] {
  return path === "/" || path === "" ? [] : path.slice(1).split("/");
}

export function paramNamesOf(path: string): string[] {
  return segmentsOf(path).filter((segment) => segment[0] === ":").map((param) => param.slice(1));
}

export function isValidPath(path: string): boolean {
  const names = paramNamesOf(path);
  return path[0] === "/" && new Set(names).size === names.length &&
    segmentsOf(path).every((segment) => isLiteralSegment(segment) || PARAM_SEGMENT.test(segment));
}
