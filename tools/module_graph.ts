import { pathToFileURL } from "node:url";
import { run } from "./run.ts";
import { entries } from "./workspace.ts";

export interface Import {
  /** As it is written. */
  specifier: string;
  /** The file URL, for an import of another file of the workspace. */
  file?: string;
  typeOnly: boolean;
}

interface Resolved {
  specifier?: string;
}
interface Module {
  specifier: string;
  dependencies?: { specifier: string; code?: Resolved; type?: Resolved }[];
}

/** The imports of every published file, by its file URL. */
export function moduleGraph(): Map<string, Import[]> {
  const program = Object.values(entries).map((file) => `import "${pathToFileURL(file)}";`).join("");
  const url = `data:application/typescript,${encodeURIComponent(program)}`;
  const { modules } = JSON.parse(run("deno", ["info", "--json", url])) as { modules: Module[] };
  const isOurs = (url = "") => url.startsWith("file:") && !url.includes("/node_modules/");
  return new Map(
    modules.filter(({ specifier }) => isOurs(specifier)).map(({ specifier, dependencies = [] }) => [
      specifier,
      dependencies.map(({ specifier, code, type }) => {
        const target = (code ?? type)?.specifier;
        return { specifier, file: isOurs(target) ? target : undefined, typeOnly: !code };
      }),
    ]),
  );
}

/** The bare imports of `files` and of all that they reach through relative imports. */
export function bareImportsOf(files: string[], graph: Map<string, Import[]>): Import[] {
  const reached = new Set(files.map((file) => pathToFileURL(file).href));
  const bare = [];
  for (const file of reached) {
    for (const item of graph.get(file)!) {
      if (item.specifier.startsWith(".")) reached.add(item.file!);
      else bare.push(item);
    }
  }
  return bare;
}
