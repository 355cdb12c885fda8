// Answers a form that a browser posted without JavaScript: a 303 back to its page, with any errors
// in a short-lived cookie, so that no value appears in a URL.
import type { FormEntries } from "./body.ts";
import { parseUrl } from "./cors.ts";
import { CONTROL_FIELDS } from "./input.ts";
import { invalidAt, type ProblemError } from "./problem.ts";
import { parsePairs } from "./query_string.ts";

const COOKIE = "weft_form";
const COOKIE_SECONDS = 30;
/** Browsers drop a cookie whose name and value exceed 4,096 bytes. */
const MAX_COOKIE_BYTES = 3900;
const MAX_MESSAGE_LENGTH = 200;
/** Scripts can read the cookie, so fields that sound like credentials are not kept in it. */
const SENSITIVE = /pass|pwd|secret|token|card|cvc|cvv|iban|ssn|otp|(?:^|[._-])(?:pin|key|code)/i;

export function isNavigation({ headers }: Request): boolean {
  return headers.get("sec-fetch-mode") === "navigate" ||
    (headers.get("accept")?.includes("text/html") ?? false);
}

function controlField(name: string, entries: FormEntries, query: string): string | undefined {
  const value = [...entries, ...parsePairs(query)].find(([key]) => key === name)?.[1];
  return typeof value === "string" ? value : undefined;
}

/** The method that a form stands for, since HTML has only GET and POST. */
export function methodOf(entries: FormEntries, query: string): string {
  const method = controlField("_method", entries, query)?.toUpperCase() ?? "POST";
  if (["POST", "PUT", "PATCH", "DELETE"].includes(method)) return method;
  throw invalidAt(["_method"], "Expected POST, PUT, PATCH or DELETE", 400);
}

/** The page that posted, or `target` on that page's site. The write's origin has been checked. */
function locationOf(request: Request, target?: string): string {
  const own = new URL(request.url);
  const site = parseUrl(request.headers.get("origin")) ?? own;
  const onSite = (url: URL | undefined) =>
    url?.host === site.host && /^https?:$/.test(url.protocol) ? url : undefined;
  let page = onSite(parseUrl(request.headers.get("referer"))) ?? new URL("/", site);
  if (target?.startsWith("/")) page = onSite(parseUrl(target, site)) ?? page;
  // A path that starts with two slashes would name another host.
  const path = page.pathname.replace(/^\/+/, "/") + page.search + page.hash;
  return site.host === own.host ? path : site.origin + path;
}

function redirect(location: string, headers: Headers): Response {
  headers.set("location", location);
  headers.set("cache-control", "no-store");
  return new Response(null, { status: 303, headers });
}

function cookie(request: Request, value: string, seconds: number): string {
  const secure = (request.headers.get("origin") ?? request.url).startsWith("https:");
  return `${COOKIE}=${value}; Path=/; Max-Age=${seconds}; SameSite=Lax${secure ? "; Secure" : ""}`;
}

/** What the visitor typed, by field. A name that repeats, as in a group of checkboxes, has a list. */
function typedValues(entries: FormEntries): [string, string | string[]][] {
  const byName = new Map<string, string[]>();
  for (const [name, value] of entries) {
    if (typeof value !== "string" || CONTROL_FIELDS.includes(name) || SENSITIVE.test(name)) {
      continue;
    }
    if (!byName.has(name)) byName.set(name, []);
    byName.get(name)!.push(value);
  }
  return [...byName].map(([name, texts]) => [name, texts.length === 1 ? texts[0]! : texts]);
}

/** Keeps what fits in a cookie: the errors first, then the values from the shortest. */
function encodeFailure(action: string, problem: ProblemError, entries: FormEntries): string {
  const errors: Record<string, unknown> = Object.create(null);
  const values: Record<string, unknown> = Object.create(null);
  const encode = (value: unknown) => encodeURIComponent(JSON.stringify(value));
  const state = { action, errors, values };
  let room = MAX_COOKIE_BYTES - encode(state).length;
  const keep = (fields: Record<string, unknown>, name: string, value: unknown) => {
    const size = encode([name, value]).length;
    if (name in fields || size > room) return;
    room -= size;
    fields[name] = value;
  };

  for (const { path, message } of problem.issues ?? []) {
    keep(errors, path.join(".") || "_form", message.slice(0, MAX_MESSAGE_LENGTH));
  }
  if (Object.keys(errors).length === 0) {
    keep(errors, "_form", problem.message.slice(0, MAX_MESSAGE_LENGTH));
  }
  const sized = typedValues(entries).map((field) => ({ field, size: String(field).length }));
  for (const { field } of sized.sort((a, b) => a.size - b.size)) keep(values, ...field);
  return encode(state);
}

export function formSucceeded(
  request: Request,
  entries: FormEntries,
  query: string,
  headers: Headers = new Headers(),
): Response {
  if (request.headers.get("cookie")?.includes(`${COOKIE}=`)) {
    headers.append("set-cookie", cookie(request, "", 0));
  }
  return redirect(locationOf(request, controlField("_redirect", entries, query)), headers);
}

export function formFailed(
  request: Request,
  entries: FormEntries,
  problem: ProblemError,
): Response {
  const headers = new Headers(problem.headers);
  const value = encodeFailure(new URL(request.url).pathname, problem, entries);
  headers.append("set-cookie", cookie(request, value, COOKIE_SECONDS));
  return redirect(locationOf(request), headers);
}
