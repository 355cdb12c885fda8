import type { PluginHooks } from "../engine/plugin.ts";

/** Options for the {@linkcode log} plugin. */
export interface LogOptions {
  /** Where the lines go. Default: `console.log`. */
  logger?: (...parts: unknown[]) => void;
}

/** A plugin that logs each action with its arguments, and each state that results. */
export function log(options: LogOptions | void): PluginHooks {
  const logger = options?.logger ?? ((...parts) => console.log(...parts));
  return {
    onModelInstance(instance) {
      let logged = instance.$rawState;
      instance.$onAction(({ name, args }) => logger("action", `${instance.$name}/${name}`, args));
      instance.$subscribe(() => {
        // A child's change is heard here too, and is logged under the child's name.
        if (logged !== instance.$rawState) {
          logger("state", instance.$name, logged = instance.$rawState);
        }
      });
    },
  };
}
