// Starts the board. It reads PORT, and DATABASE_URL or else DATA_DIR.
import { resolve } from "node:path";
import { migrateDeploy } from "@weft/db";
import type { RequestHandler } from "@weft/react/ssr";
import { createApi } from "./server/api.ts";
import { loadAssets } from "./server/assets.ts";
import { connect, migrationsDir, openEmbedded } from "./server/database.ts";
import { createSite } from "./server/site.tsx";
import { seed } from "./workspaces/seed.ts";

const hostname = "127.0.0.1";

function listen(handler: RequestHandler): Deno.HttpServer<Deno.NetAddr> {
  const port = Deno.env.get("PORT") || "8000";
  if (!/^\d+$/.test(port) || Number(port) > 65535) {
    throw new Error(`PORT must be a number from 0 to 65535, received "${port}"`);
  }
  try {
    return Deno.serve({ hostname, port: Number(port), onListen() {} }, handler);
  } catch (error) {
    if (!(error instanceof Deno.errors.AddrInUse)) throw error;
    throw new Error(`port ${port} is taken; set PORT to another`);
  }
}

/** Serves until `interrupted` resolves, then closes everything in the reverse order of opening. */
async function serve(interrupted: Promise<void>): Promise<void> {
  await using cleanup = new AsyncDisposableStack();

  // The port comes first, as it is quickest to fail.
  let site: RequestHandler = () =>
    new Response("Starting", { status: 503, headers: { "retry-after": "1" } });
  const server = cleanup.use(listen((request) => site(request)));

  const url = Deno.env.get("DATABASE_URL");
  const folder = resolve(Deno.env.get("DATA_DIR") || "data");
  console.log(url ? "Connecting to DATABASE_URL" : `Opening embedded Postgres in ${folder}`);
  const db = url ? connect(url, cleanup) : await openEmbedded(folder, cleanup);
  await migrateDeploy({ queryFn: db.queryFn, migrationsDir, log: console.log });
  await seed(db);

  console.log("Bundling the page");
  const api = await createApi(db);
  site = createSite(api, await loadAssets());
  console.log(`The board is at http://${hostname}:${server.addr.port}`);

  await interrupted;
  // Live streams never end by themselves, and the server waits for every open response.
  await Promise.all([server.shutdown(), api.close()]);
}

const { promise: interrupted, resolve: interrupt } = Promise.withResolvers<void>();
const signals: Deno.Signal[] = Deno.build.os === "windows" ? ["SIGINT"] : ["SIGINT", "SIGTERM"];
for (const signal of signals) Deno.addSignalListener(signal, () => interrupt());
interrupted.then(() => setTimeout(() => fail(new Error("stopping took over 20 seconds")), 20_000));

function fail(error: unknown): never {
  console.error(
    `The board failed: ${String((error as Error)?.message ?? error).replace(/\s*\n\s*/g, " ")}`,
  );
  Deno.exit(1);
}

await serve(interrupted).catch(fail);
console.log("Stopped");
Deno.exit(0);
