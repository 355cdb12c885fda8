// Takes a request to its endpoint, and the endpoint's reply or error back to a response.
import { type FormBody, isForm, readForm, readJson, tooLarge } from "./body.ts";
import { contextOf } from "./context.ts";
import { OriginPolicy } from "./cors.ts";
import type { Endpoint, Reply } from "./endpoint.ts";
import { formFailed, formSucceeded, isNavigation, methodOf } from "./form_post.ts";
import type { HandlerOptions, Settings } from "./options.ts";
import { ProblemError } from "./problem.ts";
import { problemResponse, replyResponse } from "./responses.ts";
import { type Match, Router } from "./router.ts";
import type { Streams } from "./streams.ts";

const MAX_URL_LENGTH = 65_536;

function allowHeader(matches: Match<Endpoint>[]): Record<string, string> {
  const methods = matches.flatMap(({ target: { method } }) =>
    method === "GET" ? [method, "HEAD"] : method
  );
  return { allow: [...new Set(methods), "OPTIONS"].join(", ") };
}

/** A request's URL is absolute and already percent-encoded, so it needs slicing, not parsing. */
function splitUrl(url: string): [path: string, query: string] {
  if (url.length > MAX_URL_LENGTH) {
    throw new ProblemError(
      414,
      `Cannot read the URL: it must be at most ${MAX_URL_LENGTH} characters`,
    );
  }
  const start = url.indexOf("/", url.indexOf("//") + 2);
  const hash = url.indexOf("#", start);
  const target = url.slice(start, hash < 0 ? undefined : hash);
  const mark = target.indexOf("?");
  return mark < 0 ? [target, ""] : [target.slice(0, mark), target.slice(mark + 1)];
}

export class Dispatcher {
  #router: Router<Endpoint>;
  #origins: OriginPolicy;
  #context: HandlerOptions<object>["context"];
  #settings: Settings;
  #streams: Streams;

  constructor(
    endpoints: Endpoint[],
    options: HandlerOptions<object>,
    settings: Settings,
    streams: Streams,
  ) {
    this.#router = new Router(endpoints);
    this.#origins = new OriginPolicy(options.cors);
    this.#context = options.context;
    this.#settings = settings;
    this.#streams = streams;
  }

  async handle(request: Request): Promise<Response> {
    let response: Response;
    try {
      response = await this.#route(request);
    } catch (error) {
      response = problemResponse(request, this.#settings.explain(error, request));
    }
    try {
      this.#origins.grant(request, response);
    } catch (error) {
      this.#settings.report(error, request);
    }
    return response;
  }

  async #route(request: Request): Promise<Response> {
    const { basePath, report } = this.#settings;
    const [path, query] = splitUrl(request.url);
    const isBelowBase = path.startsWith(basePath) && path[basePath.length] === "/";
    const matches = isBelowBase ? this.#router.match(path.slice(basePath.length)) : [];
    if (matches.length === 0) throw new ProblemError(404, "Cannot find a route for this path");

    const method = request.method === "HEAD" ? "GET" : request.method;
    if (method === "OPTIONS") {
      return new Response(null, { status: 204, headers: allowHeader(matches) });
    }
    if (method !== "GET") this.#origins.checkWrite(request);
    if (method !== "GET" && isForm(request)) return await this.#postForm(request, matches, query);
    const reply = await this.#serve(request, matches, method, query);
    return replyResponse(request, reply, this.#streams, report);
  }

  async #postForm(request: Request, matches: Match<Endpoint>[], query: string): Promise<Response> {
    const { maxBodyBytes, bodyTimeoutMs: timeoutMs, report, explain } = this.#settings;
    const maxBytes = Math.max(...matches.map(({ target }) => target.maxBodyBytes ?? maxBodyBytes));
    const wantsPage = request.method === "POST" && isNavigation(request);
    let form: FormBody | undefined;
    try {
      form = await readForm(request, { maxBytes, timeoutMs });
      const method = request.method === "POST" ? methodOf(form.entries, query) : request.method;
      const reply = await this.#serve(request, matches, method, query, form);
      if (wantsPage && !reply.stream) {
        return formSucceeded(request, form.entries, query, reply.headers);
      }
      return replyResponse(request, reply, this.#streams, report);
    } catch (error) {
      if (!wantsPage) throw error;
      return formFailed(request, form?.entries ?? [], explain(error, request));
    }
  }

  async #serve(
    request: Request,
    matches: Match<Endpoint>[],
    method: string,
    query: string,
    form?: FormBody,
  ): Promise<Reply> {
    const match = matches.find(({ target }) => target.method === method);
    if (!match) {
      const headers = allowHeader(matches);
      throw new ProblemError(405, `Cannot use this method: the path takes ${headers.allow}`, {
        headers,
      });
    }
    const { target, params } = match;
    const maxBytes = target.maxBodyBytes ?? this.#settings.maxBodyBytes;
    if (form && form.size > maxBytes) throw tooLarge(maxBytes);
    const json = () => readJson(request, { maxBytes, timeoutMs: this.#settings.bodyTimeoutMs });
    const context = contextOf(this.#context ? await this.#context(request) : {}, request);
    return await target.serve({ request, query, params, context, form, json });
  }
}
