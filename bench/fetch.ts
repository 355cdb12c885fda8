// What the HTTP client adds to a request, and what it adds to a bundle.
import { fileURLToPath } from "node:url";
import { FetchClient } from "@weft/fetch";
import ky from "ky";
import { createFetch } from "ofetch";
import { bundleSize } from "../tools/bundle.ts";
import { Suite } from "./harness.ts";

const suite = new Suite(
  "fetch",
  "Each client calls a stub `fetch` that answers at once with a small JSON body, so the time is " +
    "the client's own plus that of making and reading one Response. All have a base URL, a " +
    "default header, a 10 s timeout and two retries. The stub makes a Request of arguments that " +
    "are not one yet, as a real `fetch` does. Sizes are minified and gzipped.",
);

const baseURL = "https://api.example.test/v1/";
const headers = { "x-app": "bench" };
const task = { id: 7, title: "Water the ferns", done: false, tags: ["home", "weekly"] };
const answer = JSON.stringify(task);

let lastRequest: Request;
function stub(input: RequestInfo | URL, init?: RequestInit): Promise<Response> {
  lastRequest = input instanceof Request ? input : new Request(input, init);
  return Promise.resolve(new Response(answer, { headers: { "content-type": "application/json" } }));
}
const outcome = (data: unknown) => {
  const { method, url, headers } = lastRequest;
  return [data, method, url, headers.get("x-app"), headers.get("content-type")];
};

const weft = new FetchClient({
  baseURL,
  headers,
  timeoutMs: 10_000,
  retry: { retries: 2 },
  fetch: stub,
});
const kyClient = ky.create({ baseUrl: baseURL, headers, timeout: 10_000, retry: 2, fetch: stub });
const ofetch = createFetch({
  fetch: stub,
  defaults: { baseURL, headers, timeout: 10_000, retry: 2 },
});

const targets = [{ peer: "ky", atLeast: 2 }];
const query = { status: "todo", limit: 20 };

await suite.compare({
  workload: "client overhead: GET with a query",
  targets,
  outcome,
  contestants: {
    Weft: async () => (await weft.request("GET", "tasks", { query })).data,
    ky: () => kyClient.get("tasks", { searchParams: query }).json(),
    ofetch: () => ofetch("tasks", { query }),
  },
});

await suite.compare({
  workload: "client overhead: POST with a JSON body",
  targets,
  outcome,
  contestants: {
    Weft: async () => (await weft.request("POST", "tasks", { body: task })).data,
    ky: () => kyClient.post("tasks", { json: task }).json(),
    ofetch: () => ofetch("tasks", { method: "POST", body: task }),
  },
});

const workload = "size of FetchClient, with streams";
if (suite.selects(workload)) {
  const resolveDir = fileURLToPath(new URL(".", import.meta.url));
  suite.record({
    workload,
    unit: "kB",
    atMost: 6,
    values: {
      Weft: await bundleSize(`export { FetchClient } from "@weft/fetch";`),
      ky: await bundleSize(`export { default } from "ky";`, { resolveDir }),
      ofetch: await bundleSize(`export { ofetch } from "ofetch";`, { resolveDir }),
    },
  });
}

suite.finish();
