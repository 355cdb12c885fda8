import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, describe, it } from "node:test";
import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { createDb, migrateDev } from "@weft/db";
import { migrationsDir, tables } from "../../examples/board/server/database.ts";
import { freePort, serve } from "../support/network.ts";
import { createDatabase } from "../support/postgres.ts";
import { addressOf, launch, post, titlesAt } from "./board.ts";

const backends = {
  "embedded Postgres"() {
    const DATA_DIR = mkdtempSync(join(tmpdir(), "weft board "));
    return { env: { DATA_DIR }, remove: () => rmSync(DATA_DIR, { recursive: true }) };
  },
  async "a Postgres server"() {
    const { url, drop } = await createDatabase();
    return { env: { DATABASE_URL: url }, remove: drop };
  },
};

async function failureOf(env) {
  await using board = launch(env);
  assertEquals(await board.exited, 1);
  const lines = board.stderr.split("\n").filter((line) => line && !/experimental/.test(line));
  assertEquals(lines.length, 1, board.stderr);
  return lines[0];
}

for (const [name, open] of Object.entries(backends)) {
  describe(`the board on ${name}`, () => {
    let backend, board, address;
    before(async () => {
      backend = await open();
      address = await addressOf(board = launch(backend.env));
    });
    after(async () => {
      await board.stop();
      await backend.remove();
    });

    it("creates a task with no sign-in, and lists it", async () => {
      const response = await post(address, { title: "Buy rope" });
      assertEquals([response.status, (await response.json()).status], [201, "todo"]);
      assert((await titlesAt(address)).includes("Buy rope"));
    });

    it("names a missing title in a 422", async () => {
      const response = await post(address, {});
      assertEquals([response.status, (await response.json()).issues[0].path], [422, ["title"]]);
    });

    it("keeps the workspaces apart, and takes an unknown one for the first", async () => {
      const orchard = await titlesAt(address, { cookie: "workspace=orchard" });
      assertEquals([orchard.includes("Mend the press"), orchard.includes("Buy rope")], [
        true,
        false,
      ]);
      assertEquals(
        await titlesAt(address, { cookie: "workspace=nowhere" }),
        await titlesAt(address),
      );
    });

    it("renders the visitor's tasks on the server, as text", async () => {
      const headers = { cookie: "workspace=orchard" };
      await (await post(address, { title: "</script><b>bold" }, headers)).text();
      const html = await (await fetch(address, { headers })).text();
      assertStringIncludes(html, '<p class="title">&lt;/script>&lt;b>bold</p>');
      assert(!html.includes("<b>") && !html.includes("Buy rope"));
    });

    if (name === "embedded Postgres") {
      it("refuses a second board on the same data", async () => {
        assertMatch(await failureOf(backend.env), /another board is using/);
      });
    }

    it("stops on Ctrl-C with a live stream open, and has the same tasks after a restart", async () => {
      const titles = await titlesAt(address);
      const stream = (await fetch(`${address}/api/_live?entities=tasks`)).text();
      assertEquals(await board.stop("SIGINT"), 0);
      await stream;
      address = await addressOf(board = launch(backend.env));
      assertEquals(await titlesAt(address), titles);
    });
  });
}

describe("a board that cannot start", () => {
  it("says in one line that its port is taken", async () => {
    await using other = serve(() => new Response());
    assertStringIncludes(await failureOf({ PORT: `${other.port}` }), `port ${other.port} is taken`);
  });

  it("says in one line that PORT is no port", async () => {
    assertStringIncludes(await failureOf({ PORT: "http" }), 'received "http"');
  });

  it("says in one line, without the password, that its database is unreachable", async () => {
    const port = await freePort();
    const line = await failureOf({
      DATABASE_URL: `postgres://ines:hunter2@127.0.0.1:${port}/board`,
    });
    assertStringIncludes(line, `127.0.0.1:${port}`);
    assert(!line.includes("hunter2"));
  });
});

describe("the board's migrations", () => {
  it("match its tables", async () => {
    await using database = await createDatabase();
    await using db = createDb({ url: database.url, tables });
    const plan = await migrateDev({
      queryFn: db.queryFn,
      currentSnapshot: db.snapshot,
      migrationsDir,
      dryRun: true,
    });
    assertEquals(plan.migrationName, null);
  });
});
