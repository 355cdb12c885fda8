/** One thing that is wrong with a request's input. */
export interface ProblemIssue {
  /** The field, from the outside in. Empty for the input as a whole. */
  path: (string | number)[];
  /** What is wrong with it. */
  message: string;
}

/** The body of an error response, as RFC 9457 defines it. */
export interface Problem {
  /** Always `about:blank`: the status says what kind of problem it is. */
  type: string;
  /** The status in words. */
  title: string;
  /** The response's status. */
  status: number;
  /** What went wrong. */
  detail: string;
  /** The fields at fault. */
  issues?: ProblemIssue[];
}

/** Options of a {@link ProblemError}. */
export interface ProblemOptions {
  /** The fields at fault. A form shows each message beside its field. */
  issues?: ProblemIssue[];
  /** Headers for the response, such as `WWW-Authenticate`. */
  headers?: Record<string, string>;
  /** The error behind this one. It is never sent; for a 5xx, `onError` hears of it. */
  cause?: unknown;
}

const TITLES: Record<number, string> = {
  400: "Bad Request",
  401: "Unauthorized",
  402: "Payment Required",
  403: "Forbidden",
  404: "Not Found",
  405: "Method Not Allowed",
  408: "Request Timeout",
  409: "Conflict",
  410: "Gone",
  412: "Precondition Failed",
  413: "Content Too Large",
  414: "URI Too Long",
  415: "Unsupported Media Type",
  422: "Unprocessable Content",
  429: "Too Many Requests",
  500: "Internal Server Error",
  501: "Not Implemented",
  502: "Bad Gateway",
  503: "Service Unavailable",
  504: "Gateway Timeout",
};

/** An answer must not be many times the size of the request that caused it. */
const MAX_ISSUES = 100;

/**
 * A failure that the caller is to hear of. Throw it from a handler, rule, hook or `context`; any
 * other error becomes a 500 that reveals nothing.
 */
export class ProblemError extends Error {
  /** Always `"ProblemError"`. */
  override readonly name = "ProblemError";
  /** The response's status, from 400 to 599. */
  readonly status: number;
  /** The fields at fault. */
  readonly issues: ProblemIssue[] | undefined;
  /** Headers for the response. */
  readonly headers: Record<string, string> | undefined;

  /** `detail` is sent to the caller. */
  constructor(status: number, detail: string, options: ProblemOptions = {}) {
    super(detail, "cause" in options ? { cause: options.cause } : undefined);
    if (!Number.isInteger(status) || status < 400 || status > 599) {
      throw new RangeError(
        `Cannot create a problem: "status" must be from 400 to 599, received ${status}`,
      );
    }
    // A bad header must fail here, where it becomes a 500, and not while the answer is written.
    if (options.headers) new Headers(options.headers);
    this.status = status;
    this.issues = options.issues?.slice(0, MAX_ISSUES);
    this.headers = options.headers;
  }

  /** The response's body. */
  toJSON(): Problem {
    const { status, message: detail, issues } = this;
    const title = TITLES[status] ?? (status < 500 ? "Client Error" : "Server Error");
    return { type: "about:blank", title, status, detail, ...issues && { issues } };
  }
}

/** The 422 for these issues. Its detail repeats the first, for callers that show one line. */
export function invalid(issues: ProblemIssue[], status = 422): ProblemError {
  const { path, message } = issues[0] ?? { path: [], message: "Invalid input" };
  const field = path.length > 0 ? `"${path.join(".")}"` : "the input";
  const others = issues.length > 1 ? ` (and ${issues.length - 1} more)` : "";
  return new ProblemError(status, `Cannot accept ${field}: ${message}${others}`, { issues });
}

export function invalidAt(path: ProblemIssue["path"], message: string, status = 422): ProblemError {
  return invalid([{ path, message }], status);
}
