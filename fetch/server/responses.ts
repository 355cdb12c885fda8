import { stringify } from "../contract/to_wire.ts";
import type { Reply } from "./endpoint.ts";
import type { ProblemError } from "./problem.ts";
import { STREAM_TYPES, type Streams } from "./streams.ts";

// Answers depend on who asks, so no shared cache may keep them unless a route says so.
const JSON_HEADERS = { "content-type": "application/json", "cache-control": "no-store" };
const PROBLEM_HEADERS = { "content-type": "application/problem+json", "cache-control": "no-store" };

function merge(defaults: Record<string, string>, headers: Headers | undefined): HeadersInit {
  if (!headers) return defaults;
  for (const [name, value] of Object.entries(defaults)) {
    if (!headers.has(name)) headers.set(name, value);
  }
  return headers;
}

function textResponse(request: Request, text: string, init: ResponseInit): Response {
  if (request.method !== "HEAD") return new Response(text, init);
  const response = new Response(null, init);
  response.headers.set("content-length", String(new TextEncoder().encode(text).length));
  return response;
}

export function problemResponse(request: Request, problem: ProblemError): Response {
  const headers = merge(PROBLEM_HEADERS, problem.headers && new Headers(problem.headers));
  return textResponse(request, JSON.stringify(problem), { status: problem.status, headers });
}

export function replyResponse(
  request: Request,
  { status, headers, body, stream }: Reply,
  streams: Streams,
  onError: (error: unknown, request: Request) => void,
): Response {
  if (stream) {
    const streamHeaders = {
      "content-type": STREAM_TYPES[stream.format],
      // Compression and proxies' buffers would hold items back.
      "cache-control": "no-store, no-transform",
      "x-accel-buffering": "no",
    };
    const bytes = request.method === "HEAD"
      ? null
      : streams.open(stream, (error) => onError(error, request));
    return new Response(bytes, { status, headers: merge(streamHeaders, headers) });
  }
  if (body === undefined) return new Response(null, { status: status ?? 204, headers });
  return textResponse(request, stringify(body), { status, headers: merge(JSON_HEADERS, headers) });
}
