import { createErrorFromStatus } from "../client/status_errors.ts";
import type { StreamOptions } from "./client_types.ts";
import { fromWire, isRecord } from "./from_wire.ts";
import { paramNamesOf } from "./path.ts";
import { type Route, routePath, type Service } from "./service.ts";
import { STREAM_PROBLEM, toWire } from "./to_wire.ts";
import { encodeInput, type FilledPath, fillPath, type Transport } from "./transport.ts";

function routeMethod(transport: Transport, pattern: string, route: Route): object {
  const { method, stream: format } = route;
  const names = paramNamesOf(pattern);
  const revive = fromWire(route.output, "output");

  function pathFor(params: unknown): FilledPath {
    const named = isRecord(params) && !(params instanceof Date) ? params : { [names[0]!]: params };
    return fillPath(pattern, named);
  }

  async function* stream(path: FilledPath, input: unknown, options?: StreamOptions) {
    if (path.error) throw path.error;
    const sent = method === "GET"
      ? { query: toWire(input) as object }
      : { body: encodeInput(input) };
    const request = { ...options, ...sent, method, path: path.text, format: format! };
    for await (const item of transport.client.requestStream(request)) {
      if (!isRecord(item) || !(STREAM_PROBLEM in item)) {
        yield revive(item);
        continue;
      }
      const problem = item[STREAM_PROBLEM] as { status: number; detail: string };
      const message = `Cannot ${method} ${path.text}: received ${problem.status} ${problem.detail}`;
      throw createErrorFromStatus(problem.status, message, problem);
    }
  }

  function call(...args: unknown[]): unknown {
    const path = pathFor(names.length > 0 ? args.shift() : {});
    const [input, options] = args as [unknown, StreamOptions | undefined];
    if (format) return stream(path, input, options);
    if (method === "GET") return transport.describe(path, toWire(input) as object, revive);
    return transport.write(method, path, input, revive, options);
  }

  if (format || method === "GET") return call;
  const url = (params?: unknown) => transport.url(pathFor(params));
  return Object.assign(call, {
    meta: { method, schema: route.input, needsId: names.length > 0, url },
  });
}

export function serviceClient(transport: Transport, name: string, { routes }: Service): object {
  const methods = Object.entries(routes)
    .map(([key, route]) => [key, routeMethod(transport, routePath(name, key, route), route)]);
  return Object.fromEntries(methods);
}
