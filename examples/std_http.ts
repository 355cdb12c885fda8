// A Weft handler beside @std/http, which serves the static files and reads the cookies.
//
//   deno run -A examples/std_http.ts [folder of static files]
//   curl --cookie name=Ada http://127.0.0.1:8000/api/greeting
import { getCookies } from "@std/http/cookie";
import { serveDir } from "@std/http/file-server";
import { service } from "@weft/fetch";
import { createHandler } from "@weft/fetch/server";
import { s } from "@weft/schema";

const contract = {
  greeting: service({ read: { method: "GET", path: "/", output: s.object({ text: s.string() }) } }),
};

const api = createHandler(contract, {
  greeting: { read: { access: true, handler: (_, ctx) => ({ text: `Hello, ${ctx.name}` }) } },
}, {
  basePath: "/api",
  context: (request: Request) => ({ name: getCookies(request.headers).name ?? "stranger" }),
});

/** Sends `/api` to Weft, and every other path to the files in `fsRoot`. */
export function site(fsRoot: string): (request: Request) => Promise<Response> {
  return (request) =>
    new URL(request.url).pathname.startsWith("/api/")
      ? api(request)
      : serveDir(request, { fsRoot, quiet: true });
}

if (import.meta.main) {
  const port = Number(Deno.env.get("PORT") ?? 8000);
  Deno.serve({ hostname: "127.0.0.1", port }, site(Deno.args[0] ?? "public"));
}
