import { type Contract, membersOf, relatedEntities } from "../contract/contract.ts";
import type { Entity } from "../contract/entity.ts";
import type { Service } from "../contract/service.ts";
import type { OpenContext } from "./context.ts";
import { Dispatcher } from "./dispatcher.ts";
import { checkNames, type Endpoint } from "./endpoint.ts";
import { entityEndpoints, type MountedEntity } from "./entity_endpoints.ts";
import type { EntityImplementation } from "./entity_store.ts";
import { LiveHub } from "./live.ts";
import { type HandlerOptions, settingsOf } from "./options.ts";
import {
  serviceEndpoints,
  type ServiceImplementation,
  type UntypedRoute,
} from "./service_endpoints.ts";
import { Streams } from "./streams.ts";

/** The server's side of one member of a contract. */
export type Implementation<Member, Context = OpenContext> = Member extends Entity
  ? EntityImplementation<Member, Context>
  : Member extends Service ? ServiceImplementation<Member, Context>
  : never;

/** The server's side of a contract. */
export type Implementations<C extends Contract, Context = OpenContext> = {
  [Name in keyof C]: Implementation<C[Name], Context>;
};

/** Serves a contract on any runtime that has `Request` and `Response`. */
export interface Handler {
  /** Answers a request. It never rejects. */
  (request: Request): Promise<Response>;
  /** How many streams are open. */
  readonly openStreams: number;
  /**
   * Ends every stream, refuses new ones and stops listening for changes. Other requests are still
   * served. Call it before stopping the server, which would otherwise wait for the streams.
   */
  close(): Promise<void>;
}

function mount(
  contract: Contract,
  implementations: Record<string, unknown>,
  name: string,
): MountedEntity {
  const entity = contract[name] as Entity;
  const implementation = implementations[name] as EntityImplementation<Entity, object>;
  if (typeof implementation !== "function") {
    throw new TypeError(
      `Cannot create handler: the entity "${name}" must be implemented by crud(), received ${typeof implementation}`,
    );
  }
  const related = relatedEntities(contract, name);
  const peers = [...related].map(([key, { name }]) =>
    [key, { name, implementation: implementations[name] }] as const
  );
  return {
    name,
    entity,
    related,
    store: implementation({ name, entity, related: new Map(peers) }),
  };
}

/**
 * Makes the function that serves a contract. Only what has an access rule is served. Throws a
 * `TypeError` if the implementations or options do not fit the contract.
 */
export function createHandler<C extends Contract, Context extends object = OpenContext>(
  contract: C,
  implementations: NoInfer<Implementations<C, Context>>,
  options: HandlerOptions<Context> = {},
): Handler {
  const settings = settingsOf(options);
  const streams = new Streams(settings);
  const hub = new LiveHub(settings.live, settings.report);
  const given = implementations as Record<string, unknown>;
  const endpoints: Endpoint[] = [{
    method: "GET",
    path: "/_live",
    serve: (call) => hub.serve(call),
  }];

  const members = membersOf(contract, "create handler");
  checkNames(given, Object.keys(contract), "the implementations");
  for (const [name, member] of members) {
    if (given[name] === undefined) continue;
    if (member.kind === "service") {
      const routes = given[name] as Record<string, UntypedRoute>;
      endpoints.push(...serviceEndpoints(name, member, routes, settings.explain));
      continue;
    }
    const mounted = mount(contract, given, name);
    endpoints.push(...entityEndpoints(mounted, settings.basePath));
    if (mounted.store.changes) hub.add(name, mounted.store.changes);
  }

  const dispatcher = new Dispatcher(endpoints, options, settings, streams);
  const close = () => {
    streams.close();
    return hub.close();
  };
  return Object.defineProperties((request: Request) => dispatcher.handle(request), {
    openStreams: { get: () => streams.size },
    close: { value: close },
  }) as Handler;
}
