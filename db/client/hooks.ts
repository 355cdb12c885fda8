import type { DbHooks, DbPlugin, HookContext } from "../plugin/plugin.ts";

export type HookName = keyof DbHooks;
export type Hook = (...args: unknown[]) => unknown;

/** All plugins' hooks by name. A name that no plugin has is absent. */
export type HookTable = Partial<Record<HookName, Hook[]>>;

const NAMES = ["Create", "Update", "Delete"].flatMap((verb) => [`before${verb}`, `after${verb}`]);

export function collectHooks(plugins: readonly DbPlugin[]): HookTable {
  const table: HookTable = {};
  for (const plugin of plugins) {
    const hooks = (plugin.hooks ?? {}) as Record<string, Hook | undefined>;
    const refuse = (problem: string): never => {
      throw new TypeError(`Cannot use plugin "${plugin.name}": ${problem}`);
    };
    const stray = NAMES.find((name) => name in plugin);
    if (stray) refuse(`"${stray}" must be inside "hooks"`);
    for (const name of new Set([...NAMES, ...Object.keys(hooks)])) {
      const hook = hooks[name];
      if (hook === undefined) continue;
      if (!NAMES.includes(name)) refuse(`the hooks are ${NAMES.join(", ")}, received "${name}"`);
      if (typeof hook !== "function") refuse(`"${name}" must be a function`);
      (table[name as HookName] ??= []).push(hook.bind(hooks));
    }
  }
  return table;
}

export async function runHooks(
  hooks: readonly Hook[] | undefined,
  ...args: [...unknown[], HookContext]
): Promise<void> {
  for (const hook of hooks ?? []) await hook(...args);
}
