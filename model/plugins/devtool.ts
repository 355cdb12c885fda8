import { runAction } from "../engine/actions.ts";
import type { PluginHooks } from "../engine/plugin.ts";
import type { ModelMembers } from "../instance.ts";
import type { Fields } from "../state/containers.ts";
import { TaggedJson } from "./tagged_json.ts";

/** Options for the {@linkcode devtool} plugin. */
export interface DevtoolOptions {
  /** The store's name in the extension. Default: `"Weft"`. */
  name?: string;
  /** How many actions the extension keeps. Its own default is 50. */
  maxAge?: number;
}

interface Message {
  type: string;
  state?: string;
  payload?: {
    type: string;
    nextLiftedState?: { computedStates: { state: unknown }[]; currentStateIndex?: number };
  };
}

interface Connection {
  init(state: unknown): void;
  send(action: unknown, state: unknown): void;
  subscribe(listener: (message: Message) => void): (() => void) | undefined;
}

interface Extension {
  connect(options: object): Connection;
}

/** A plugin that shows the store in Redux DevTools, with time travel. Without them it does nothing. */
export function devtool(options: DevtoolOptions | void): PluginHooks {
  const extension: Extension | undefined = Reflect.get(globalThis, "__REDUX_DEVTOOLS_EXTENSION__");
  if (!extension) return {};

  const json = new TaggedJson();
  const instances = new Map<
    string,
    { instance: ModelMembers<Fields>; first: Fields; shown: Fields }
  >();
  let connection: Connection | undefined;
  let disconnect: (() => void) | undefined;
  let action: { type: string; args: unknown } | undefined;
  let paused = false;

  /** The states to show, which from now on count as shown. */
  function show(): unknown {
    return json.encode(
      Object.fromEntries(
        [...instances].map(([name, entry]) => [name, entry.shown = entry.instance.$rawState]),
      ),
    );
  }

  /** A model that `encoded` lacks did not exist yet, and goes back to its first state. */
  function travel(encoded: unknown): void {
    const states = json.decode(encoded) as Record<string, Fields>;
    runAction(() => {
      for (const [name, entry] of instances) {
        entry.instance.$state = Object.hasOwn(states, name) ? states[name] : entry.first;
        entry.shown = entry.instance.$rawState;
      }
    });
  }

  function obey({ type, payload, state }: Message): void {
    if (type !== "DISPATCH") return;
    switch (payload?.type) {
      case "JUMP_TO_STATE":
      case "JUMP_TO_ACTION":
        return travel(JSON.parse(state!));
      case "ROLLBACK":
      case "RESET":
        travel(payload.type === "RESET" ? {} : JSON.parse(state!));
        return connection!.init(show());
      case "COMMIT":
        return connection!.init(show());
      case "IMPORT_STATE": {
        const { computedStates, currentStateIndex = -1 } = payload.nextLiftedState!;
        travel(computedStates.at(currentStateIndex)?.state ?? {});
        return connection!.send(null, payload.nextLiftedState);
      }
      case "PAUSE_RECORDING":
        paused = !paused;
    }
  }

  function send(sent: unknown): void {
    const state = show();
    if (!paused) connection!.send(sent, state);
  }

  return {
    onInit(_, { store }) {
      if (store.mode === "server") return;
      const features = { jump: true, pause: true, export: true, import: "custom" };
      connection = extension.connect({ name: "Weft", features, ...options });
      disconnect = connection.subscribe(obey);
      connection.init({});
    },
    onModelInstance(instance) {
      if (!connection) return;
      const { $name, $rawState } = instance;
      const entry = { instance, first: $rawState, shown: $rawState };
      instances.set($name, entry);
      send({ type: `${$name}/@@init` });
      instance.$onAction(({ name, args }) => {
        // Subscribers hear when the outermost action ends, so that is the one to name.
        if (action) return;
        // Arguments never come back, so the events and elements among them are not kept.
        action = { type: `${$name}/${name}`, args: new TaggedJson().encode(args) };
        queueMicrotask(() => action = undefined);
      });
      instance.$subscribe(() => {
        if (entry.shown !== instance.$rawState) send(action ?? { type: `${$name}/@@write` });
        action = undefined;
      });
    },
    onDestroy: () => disconnect?.(),
  };
}
