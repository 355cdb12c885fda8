// Programs that some tests need and that a developer's machine may lack.
import { existsSync, readdirSync } from "node:fs";
import { delimiter, join } from "node:path";
import process from "node:process";

export interface Program {
  /** The executable; for Debian's Postgres, its `bin` folder. Empty when it is missing. */
  path: string;
  /** For `describe(name, { skip }, ...)`: the reason when the program is missing, or false. */
  skip: string | false;
}

const DEBIAN_POSTGRES = "/usr/lib/postgresql";

function onPath(...names: string[]): string | undefined {
  const folders = [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin"];
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

const finders = {
  chromium: () => process.env.CHROMIUM_PATH ?? onPath("chromium", "chromium-browser"),
  pgbouncer: () => onPath("pgbouncer"),
  openssl: () => onPath("openssl"),
  "debian-postgres": () =>
    (existsSync(DEBIAN_POSTGRES) ? readdirSync(DEBIAN_POSTGRES) : [])
      .map((version) => join(DEBIAN_POSTGRES, version, "bin"))
      .find((bin) => existsSync(join(bin, "initdb"))),
};

/** Finds a program. With `WEFT_TEST_NO_SKIP` set, as in CI, a missing one is an error. */
export function program(name: keyof typeof finders): Program {
  const path = finders[name]();
  if (path) return { path, skip: false };
  const reason = `${name} is not installed`;
  if (process.env.WEFT_TEST_NO_SKIP) throw new Error(`Cannot run these tests: ${reason}`);
  console.log(`Skipping tests: ${reason}`);
  return { path: "", skip: reason };
}
