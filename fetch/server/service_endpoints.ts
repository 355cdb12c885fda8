import { type Route, routePath, type Service, type TextParams } from "../contract/service.ts";
import type { InputOf, OutputOf } from "../contract/standard_schema.ts";
import { STREAM_PROBLEM, stringify } from "../contract/to_wire.ts";
import type { RequestContext, Rule } from "./context.ts";
import { type Call, checkNames, type Endpoint, positive, type Reply } from "./endpoint.ts";
import { bodyReader, checkOutput, type Input, textReader } from "./input.ts";
import { ProblemError } from "./problem.ts";
import { parseQuery } from "./query_string.ts";

/** What a route's rule and handler get, beside the fields that the `context` option returns. */
export interface RouteContext<Params> extends RequestContext {
  /** The path's parameters. */
  readonly params: Params;
  /** Headers to send with a success, such as `Set-Cookie`. A stream's are sent before it runs. */
  readonly responseHeaders: Headers;
}

/** What a stream's handler gets as well. */
export interface StreamContext {
  /** Aborts when the client leaves or the handler closes. */
  readonly signal: AbortSignal;
}

/** The context of the route `R`. */
export type ContextOf<R extends Route, Context> =
  & Context
  & RouteContext<OutputOf<R["params"], TextParams<R>>>;

/** The server's side of one route. */
export interface RouteImplementation<R extends Route, Context> {
  /** Who may call it. Without a rule the route is not served. */
  access?: Rule<[ctx: ContextOf<R, Context>]>;
  /** Gives the result, or a stream's items. Throw a `ProblemError` to refuse. */
  handler: R["stream"] extends string ? (
      input: OutputOf<R["input"]>,
      ctx: ContextOf<R, Context> & StreamContext,
    ) => AsyncIterable<InputOf<R["output"], unknown>> | Iterable<InputOf<R["output"], unknown>>
    : (
      input: OutputOf<R["input"]>,
      ctx: ContextOf<R, Context>,
    ) => InputOf<R["output"], unknown> | Promise<InputOf<R["output"], unknown>>;
  /** The largest body that this route takes, in place of the handler's limit. */
  maxBodyBytes?: number;
}

/** The server's side of a service. */
export type ServiceImplementation<S extends Service, Context> = {
  [Name in keyof S["routes"]]: RouteImplementation<S["routes"][Name], Context>;
};

export interface UntypedRoute {
  access?: Rule<[ctx: object]>;
  handler(input: unknown, ctx: object): unknown;
  maxBodyBytes?: number;
}

/** Gives what to tell the caller of an error, and reports the error if it is unexpected. */
export type Explain = (error: unknown, request: Request) => ProblemError;

function inputReader({ method, input }: Route): (call: Call) => Promise<Input> {
  if (method !== "GET" || !input) return bodyReader(input, method);
  const read = textReader(input);
  return (call) => read(parseQuery(call.query));
}

function routeEndpoint(path: string, route: Route, code: UntypedRoute, explain: Explain): Endpoint {
  const { method, output, stream: format, status } = route;
  const { access, maxBodyBytes } = code;
  const label = `${method} ${path}`;
  const readParams = route.params && textReader(route.params);
  const readInput = inputReader(route);
  const frame = (item: unknown) => {
    const json = stringify(item ?? null);
    return format === "sse" ? `data: ${json}\n\n` : `${json}\n`;
  };
  // Once the status has been sent, a failure can only travel as a last item.
  const farewell = (problem: ProblemError) => frame({ [STREAM_PROBLEM]: problem });

  async function* frames(input: unknown, ctx: RequestContext, signal: AbortSignal) {
    try {
      const items = await code.handler(input, { ...ctx, signal }) as AsyncIterable<unknown>;
      for await (const item of items) yield frame(await checkOutput(output, item, label));
    } catch (error) {
      if (signal.aborted && (error as Error | undefined)?.name === "AbortError") return;
      yield farewell(explain(error, ctx.request));
    }
  }

  async function serve(call: Call): Promise<Reply> {
    const params = readParams ? (await readParams(call.params))() : call.params;
    const headers = new Headers();
    const ctx = { ...call.context, params, responseHeaders: headers };
    if ((typeof access === "function" ? await access(ctx) : access) !== true) {
      throw new ProblemError(403, `Cannot call ${label}: access is denied`);
    }
    const input = (await readInput(call))();
    if (format) {
      const run = (signal: AbortSignal) => frames(input, ctx, signal);
      return { status, headers, stream: { format, frames: run, farewell } };
    }
    return {
      status,
      headers,
      body: await checkOutput(output, await code.handler(input, ctx), label),
    };
  }

  if (maxBodyBytes !== undefined) positive("maxBodyBytes", maxBodyBytes);
  return { method, path, maxBodyBytes, serve };
}

export function serviceEndpoints(
  name: string,
  { routes }: Service,
  implementation: Record<string, UntypedRoute | undefined>,
  explain: Explain,
): Endpoint[] {
  checkNames(implementation, Object.keys(routes), `the routes of "${name}"`);
  return Object.entries(implementation).flatMap(([key, code]) => {
    if (code === undefined) return [];
    const { access = false, handler } = code;
    if (typeof handler !== "function" || !["boolean", "function"].includes(typeof access)) {
      throw new TypeError(
        `Cannot create handler: "${name}.${key}" must be { access, handler }, with true or a function for each`,
      );
    }
    checkNames(code, ["access", "handler", "maxBodyBytes"], `the options of "${name}.${key}"`);
    const route = routes[key]!;
    return access ? [routeEndpoint(routePath(name, key, route), route, code, explain)] : [];
  });
}
