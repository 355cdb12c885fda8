/** What every request's context has, beside the fields that the `context` option returns. */
export interface RequestContext {
  /** The request. Its body has been read, or will be, by the handler. */
  readonly request: Request;
}

/** The type of a context whose fields are not known. */
export interface OpenContext {
  /** The caller's tenant, to which `crud` confines every query. */
  readonly tenantId?: string | number | bigint | null | undefined;
  /** Whatever else the `context` option returns. */
  readonly [field: string]: unknown;
}

/** Who may do something: everyone, no one, or those for whom a function gives exactly `true`. */
export type Rule<Args extends unknown[]> =
  | boolean
  | ((...args: Args) => boolean | Promise<boolean>);

/**
 * Makes `ctx` from what the `context` option returned. Copying anything but a plain object would
 * drop a class's getters, or a Response that was meant as a refusal, and rules would then misjudge.
 */
export function contextOf(fields: unknown, request: Request): RequestContext {
  const isObject = typeof fields === "object" && fields !== null;
  const prototype = isObject && Object.getPrototypeOf(fields);
  if (isObject && !(prototype && Object.getPrototypeOf(prototype))) return { ...fields, request };
  const received = isObject ? fields.constructor.name : fields === null ? null : typeof fields;
  throw new TypeError(
    `Cannot serve the request: "context" must return a plain object or throw a ProblemError, received ${received}`,
  );
}
