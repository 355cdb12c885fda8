import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { assertEquals } from "@std/assert";
import { entries } from "../../tools/workspace.ts";
import { createDatabase } from "../support/postgres.ts";
import type { Project } from "./project.ts";

export const TYPESCRIPT = "typescript@7.1.2";

export const WHOLE_PATH = readFileSync(new URL("programs/whole_path.ts", import.meta.url), "utf8");

/** Compiles the whole path with a strict `tsc`, which also checks every entry point's declarations. */
export function compile(project: Project, rename = (source: string) => source): void {
  const imports = Object.keys(entries).map((entry, index) =>
    `export * as entry${index} from "${entry}";`
  );
  project.write("whole_path.ts", rename(WHOLE_PATH));
  project.write("entries.ts", rename(imports.join("\n")));
  project.write("tsconfig.json", {
    compilerOptions: {
      strict: true,
      exactOptionalPropertyTypes: true,
      noUncheckedIndexedAccess: true,
      skipLibCheck: false,
      module: "nodenext",
      target: "es2022",
      types: ["node"],
    },
    files: ["whole_path.ts", "entries.ts"],
  });
  project.run(project.bin("tsc"), []);
}

export async function assertWholePath(
  project: Project,
  program: string,
  args: string[],
): Promise<void> {
  await using database = await createDatabase();
  rmSync(join(project.folder, "migrations"), { recursive: true, force: true });
  const output = project.run(program, args, {
    env: { DATABASE_URL: database.url },
    timeoutMs: 120_000,
  });
  assertEquals(JSON.parse(output), {
    appliedCount: 0,
    hasError: true,
    titles: ["Buy rope", "Caulk"],
    weight: "9007199254740995",
    isDate: true,
    label: "2 open",
  });
}
