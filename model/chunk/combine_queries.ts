import type { QueryDefinitions, Untyped } from "./definitions.ts";

/** The declarations of all the groups, at one level. */
export type CombinedQueries<Groups> = {
  [Key in keyof Groups]: (
    definitions: Groups[Key] extends (self: never) => infer Definitions ? Definitions : never,
  ) => void;
}[keyof Groups] extends (definitions: infer All) => void ? All
  : never;

/** Merges groups of query declarations. The chunk throws a TypeError if two declare one name. */
export function combineQueries<Groups extends Record<string, (self: Untyped) => QueryDefinitions>>(
  groups: Groups,
): (self: unknown) => CombinedQueries<Groups> {
  return (self) => {
    const owners = new Map<string, string>();
    const entries = Object.entries(groups).flatMap(([group, declare]) =>
      Object.entries(declare(self)).map(([name, definition]) => {
        if (owners.has(name)) {
          throw new TypeError(
            `Cannot combine queries: names must be unique, received "${name}" from "${
              owners.get(name)
            }" and "${group}"`,
          );
        }
        owners.set(name, group);
        return [name, definition];
      })
    );
    return Object.fromEntries(entries);
  };
}
