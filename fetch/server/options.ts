import { isValidPath } from "../contract/path.ts";
import type { CorsOptions } from "./cors.ts";
import { checkNames, positive } from "./endpoint.ts";
import type { LiveOptions } from "./live.ts";
import { ProblemError } from "./problem.ts";

/** Options of `createHandler`. */
export interface HandlerOptions<Context> {
  /** The path that all routes are below, such as `/api`. Default: none. */
  basePath?: string;
  /**
   * Says who is calling, once per request. It returns a plain object, whose fields become those of
   * `ctx`. Write `(request: Request) =>`: without the annotation their types are `unknown`. Throw a
   * `ProblemError` to refuse the request.
   */
  context?: (request: Request) => Context | Promise<Context>;
  /** Hears of the error behind each 5xx, and of the live listener's. Default: `console.error`. */
  onError?: (error: unknown, request?: Request) => void | Promise<void>;
  /** Turns errors of your own into problems for the caller. Those that it leaves become a 500. */
  mapError?: (error: unknown) => ProblemError | undefined;
  /** Which other sites may use the API. Default: none. */
  cors?: CorsOptions;
  /** The largest body. Default: 1,048,576. */
  maxBodyBytes?: number;
  /** How long a body may take to arrive. Default: 30 seconds. */
  bodyTimeoutMs?: number;
  /** The most streams that are open at once, live or of a route. Default: 10,000. */
  maxStreams?: number;
  /** How often a stream sends a sign of life. Default: 15 seconds. */
  heartbeatMs?: number;
  /** How long a client may leave a stream unread, checked at each heartbeat. Default: 2 minutes. */
  stallTimeoutMs?: number;
  /** Options of live queries. */
  live?: LiveOptions;
}

const LIMITS = {
  maxBodyBytes: 1024 * 1024,
  bodyTimeoutMs: 30_000,
  maxStreams: 10_000,
  heartbeatMs: 15_000,
  stallTimeoutMs: 120_000,
};
const LIVE_LIMITS = { lifetimeMs: 300_000, coalesceMs: 100 };
const OTHERS = ["basePath", "context", "onError", "mapError", "cors", "live"];
const CORS_OPTIONS = ["origin", "credentials", "headers", "exposeHeaders", "maxAgeMs"];

export interface Settings extends Readonly<typeof LIMITS> {
  basePath: string;
  live: Required<LiveOptions>;
  /** Calls `onError`, and never throws. */
  report(error: unknown, request?: Request): void;
  /** Gives what to tell the caller of an error, and reports the error if it is unexpected. */
  explain(error: unknown, request: Request): ProblemError;
}

function withDefaults<T extends Record<string, number>>(defaults: T, given: Partial<T>): T {
  const limits = Object.entries(defaults)
    .map(([name, value]) => [name, positive(name, given[name] ?? value)]);
  return Object.fromEntries(limits);
}

function normaliseBasePath(basePath: string): string {
  if (basePath === "" || basePath === "/") return "";
  const path = basePath.replace(/\/$/, "");
  if (isValidPath(path) && !path.includes(":")) return path;
  throw new TypeError(
    `Cannot create handler: "basePath" must look like /api, received "${basePath}"`,
  );
}

export function settingsOf(options: HandlerOptions<object>): Settings {
  const { basePath = "", live = {}, cors = {}, mapError } = options;
  const { onError = (error) => console.error(error) } = options;
  checkNames(options, [...OTHERS, ...Object.keys(LIMITS)], "its options");
  checkNames(live, Object.keys(LIVE_LIMITS), `the options of "live"`);
  checkNames(cors, CORS_OPTIONS, `the options of "cors"`);

  async function report(error: unknown, request?: Request): Promise<void> {
    try {
      await onError(error, request);
    } catch (failure) {
      console.error(new AggregateError([error, failure], "Cannot report an error: onError threw"));
    }
  }

  function problemOf(error: unknown, request: Request): ProblemError {
    if (error instanceof ProblemError) return error;
    try {
      const problem = mapError?.(error);
      if (problem instanceof ProblemError) return problem;
    } catch (failure) {
      report(failure, request);
    }
    return new ProblemError(500, "The server could not complete the request", { cause: error });
  }

  function explain(error: unknown, request: Request): ProblemError {
    const problem = problemOf(error, request);
    if (problem.status >= 500 && "cause" in problem) report(problem.cause, request);
    return problem;
  }

  return {
    ...withDefaults(LIMITS, options),
    basePath: normaliseBasePath(basePath),
    live: withDefaults(LIVE_LIMITS, live),
    report,
    explain,
  };
}
