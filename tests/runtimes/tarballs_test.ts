// The npm tarballs, on Node, Bun and workerd.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, describe, it } from "node:test";
import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { push } from "@weft/db";
import { build } from "esbuild";
import config from "../../deno.json" with { type: "json" };
import { createNotes } from "../../examples/notes.ts";
import { root } from "../../tools/workspace.ts";
import { freePort } from "../support/network.ts";
import { createDatabase } from "../support/postgres.ts";
import { start } from "../support/process.ts";
import { until } from "../support/until.ts";
import { copySuite } from "./bun_suite.ts";
import { assertServesNotes } from "./notes_server.ts";
import { pack, Project } from "./project.ts";
import { assertWholePath, compile, TYPESCRIPT } from "./whole_path.ts";

const RUNTIMES = ["bun@1.5.0", "workerd@1.20261208.1"];

const workerdConfig = (port: number, url: string) => `
  using Workerd = import "/workerd/workerd.capnp";
  const config :Workerd.Config = (
    services = [
      (name = "main", worker = (
        modules = [(name = "worker.js", esModule = embed "worker.js")],
        compatibilityDate = "2026-12-01",
        bindings = [(name = "DATABASE_URL", text = "${url}")],
      )),
      (name = "internet", network = (allow = ["127.0.0.1/32"])),
    ],
    sockets = [(name = "http", address = "127.0.0.1:${port}", http = (), service = "main")],
  );`;

describe("the npm tarballs", () => {
  let project: Project, tarballs: string[];
  before(() => {
    project = new Project();
    tarballs = pack(project);
    const tools = Object.values(config.imports).filter((it) => it.startsWith("npm:")).map((it) =>
      it.slice(4)
    );
    project.install(...tarballs, ...tools, TYPESCRIPT, ...RUNTIMES);
    for (const name of ["notes.ts", "bun.ts", "worker.ts"]) {
      project.write(name, readFileSync(join(root, "examples", name), "utf8"));
    }
  });
  after(() => project[Symbol.dispose]());

  it("satisfy a strict tsc, and load on Node", () => {
    compile(project);
    project.run("node", ["entries.js"]);
    assertStringIncludes(project.run(project.bin("weft"), ["--help"]), "deploy");
  });

  it("run the whole path on Node with only their own dependencies, and no renderer", async () => {
    compile(project);
    using bare = new Project();
    bare.install(...tarballs.filter((path) => !path.includes("weft-weft-")));
    assert(!/^(preact|react)$/m.test(bare.run("ls", ["node_modules"])));
    bare.write("whole_path.js", readFileSync(join(project.folder, "whole_path.js"), "utf8"));
    await assertWholePath(bare, "node", ["whole_path.js"]);
  });

  it("let a bundler drop what is unused, but keep Preact's signal hooks", async () => {
    const bundled = async (contents: string) => {
      const stdin = { contents, resolveDir: project.folder };
      return (await build({ stdin, bundle: true, write: false, logLevel: "silent" })).outputFiles[0]
        .text;
    };
    assertEquals(
      await bundled('import "@weft/schema"; import "@weft/model";'),
      await bundled(""),
    );
    assertStringIncludes(await bundled('import "@weft/react";'), "ReactiveTextNode");
  });

  it("serve the Bun example", async () => {
    await using database = await createDatabase();
    const env = { DATABASE_URL: database.url, PORT: `${await freePort()}` };
    await using _bun = start(project.bin("bun"), ["bun.ts"], { cwd: project.folder, env });
    await assertServesNotes(`http://127.0.0.1:${env.PORT}`);
  });

  it("serve the worker example in workerd, and leave no connection behind", async () => {
    await using database = await createDatabase();
    await using db = createNotes(database.url).db;
    await push({ queryFn: db.queryFn, currentSnapshot: db.snapshot });
    const port = await freePort();
    await build({
      absWorkingDir: project.folder,
      entryPoints: ["worker.ts"],
      outfile: "worker.js",
      bundle: true,
      format: "esm",
      external: ["node:*"],
    });
    project.write("worker.capnp", workerdConfig(port, database.url));
    await using workerd = start(project.bin("workerd"), ["serve", "worker.capnp"], {
      cwd: project.folder,
    });
    await assertServesNotes(`http://127.0.0.1:${port}`);
    const others =
      "select from pg_stat_activity where datname = current_database() and pid <> pg_backend_pid()";
    // A worker learns that a stream's reader has left when it sends the next heartbeat.
    await until(async () => (await db.queryFn(others)).rowCount === 0, 60_000);
    assert(!/error|exception/i.test(workerd.stderr), workerd.stderr);
  });

  it("pass the modules' tests on Bun", async () => {
    const files = copySuite(project);
    await using bun = start(
      project.bin("bun"),
      ["test", "--isolate", "--timeout=120000", ...files],
      {
        cwd: project.folder,
      },
    );
    const deadline = setTimeout(bun.stop, 900_000);
    assertEquals(
      await bun.exited.finally(() => clearTimeout(deadline)),
      0,
      bun.stderr.replace(/^\(pass\).*\n/gm, ""),
    );
    assertMatch(bun.stderr, new RegExp(`across ${files.length} files`));
    console.log(bun.stderr.trim().split("\n").at(-1));
  });
});
