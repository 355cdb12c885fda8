// A user's project: an empty folder outside the checkout.
import { chmodSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import config from "../../deno.json" with { type: "json" };
import { run, type RunOptions } from "../../tools/run.ts";

export class Project implements Disposable {
  readonly folder = mkdtempSync(join(tmpdir(), "weft-project-"));

  constructor() {
    // Under root, a Postgres that is installed here runs as another user.
    chmodSync(this.folder, 0o755);
  }

  write(name: string, content: string | object): void {
    const path = join(this.folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, typeof content === "string" ? content : JSON.stringify(content));
  }

  run(program: string, args: string[], options?: RunOptions): string {
    return run(program, args, { cwd: this.folder, ...options });
  }

  /** The path of an installed package's command. */
  bin(name: string): string {
    return join(this.folder, "node_modules", ".bin", name);
  }

  install(...specifiers: string[]): void {
    this.write("package.json", { private: true, type: "module" });
    this.run("npm", ["install", "--no-audit", "--no-fund", ...specifiers]);
  }

  [Symbol.dispose](): void {
    rmSync(this.folder, { recursive: true, force: true });
  }
}

/** For `npm install`: the workspace's development dependencies of these names. */
export function asInWorkspace(...names: (keyof typeof config.imports)[]): string[] {
  return names.map((name) => config.imports[name].slice("npm:".length));
}

/** Packs the checkout into `project`, and returns the tarballs' paths. */
export function pack(project: Project): string[] {
  const folder = join(project.folder, "tarballs");
  run("deno", ["task", "pack", folder]);
  return readdirSync(folder).map((name) => join(folder, name));
}
