// The permissions that the page on installing lists are enough.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, it } from "node:test";
import { assertEquals } from "@std/assert";
import { run } from "../../tools/run.ts";
import { createDatabase } from "../support/postgres.ts";

function runWith(permissions: string[], program: string): string {
  const url = `data:application/typescript,${encodeURIComponent(program)}`;
  return run("deno", ["run", "--no-prompt", "--config=deno.json", ...permissions, url]).trim();
}

describe("Deno's permissions", () => {
  it("a server render with models, queries and a handler needs none", () => {
    const output = runWith(
      [],
      `
      import { createClient, service } from "@weft/fetch";
      import { createHandler } from "@weft/fetch/server";
      import { StoreProvider, useQuery } from "@weft/react";
      import { renderOnServer } from "@weft/react/ssr";
      import { h } from "preact";
      import { renderToString } from "preact-render-to-string";
      const contract = { tide: service({ now: { method: "GET" } }) };
      const handler = createHandler(contract, { tide: { now: { access: true, handler: () => "high" } } });
      const api = createClient(contract);
      const Tide = () => useQuery(api.tide.now(), { ssrTimeout: 9000 }).data;
      const render = () => renderToString(h(StoreProvider, null, h(Tide)));
      console.log((await renderOnServer(new Request("http://app.test"), render, { handler })).html);`,
    );
    assertEquals(output, "high");
  });

  it("React needs only NODE_ENV", () => {
    const program = 'import { useModel } from "@weft/react/react"; console.log(typeof useModel);';
    assertEquals(runWith(["--allow-env=NODE_ENV"], program), "function");
  });

  it("the client needs only its server's address, and migrations their folder", async () => {
    await using database = await createDatabase();
    const folder = mkdtempSync(join(tmpdir(), "weft-permissions-"));
    const withDb = (statement: string) => `
      import { createDb, d, migrateDeploy, migrateDev } from "@weft/db";
      const boats = d.table("boats", { id: d.serial().primaryKey() });
      const db = createDb({ url: "${database.url}", tables: { boats: d.entry(boats) } });
      const options = { queryFn: db.queryFn, migrationsDir: ${JSON.stringify(folder)} };
      console.log(${statement});
      await db.close();`;
    const [net, read, write] = [
      `--allow-net=${new URL(database.url).host}`,
      `--allow-read=${folder}`,
      `--allow-write=${folder}`,
    ];
    try {
      runWith(
        [net, read, write],
        withDb("await migrateDev({ ...options, currentSnapshot: db.snapshot })"),
      );
      assertEquals(
        runWith([net, read], withDb("(await migrateDeploy(options)).appliedCount")),
        "0",
      );
      assertEquals(runWith([net], withDb("await db.boats.count()")), "0");
    } finally {
      rmSync(folder, { recursive: true });
    }
  });

  it("embedded Postgres in memory needs only to read", () => {
    const output = runWith(
      ["--allow-read"],
      `
      import { PGlite } from "@electric-sql/pglite";
      import { embedded } from "@weft/db/embedded";
      import { createPool } from "@weft/db/postgres";
      const pglite = new PGlite();
      const pool = createPool(undefined, { transport: embedded(pglite) });
      console.log((await pool.query("select 42 as n")).rows[0].n);
      await pool.close();
      await pglite.close();`,
    );
    assertEquals(output, "42");
  });
});
