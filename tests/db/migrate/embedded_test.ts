import { describe } from "node:test";
import { PGlite } from "@electric-sql/pglite";
import { embedded } from "@weft/db/embedded";
import { testAnyServer } from "./any_server.ts";
import { useWorkbench } from "./workbench.ts";

describe("migrating PGlite", () => {
  const bench = useWorkbench(async () => {
    const pglite = await PGlite.create();
    return { transport: embedded(pglite), drop: () => pglite.close() };
  });
  testAnyServer(bench, 10);
});
