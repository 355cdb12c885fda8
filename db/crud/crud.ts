import type { Entity } from "@weft/fetch";
import type {
  EntityImplementation,
  EntityMount,
  EntityStore,
  OpenContext,
  RequestContext,
} from "@weft/fetch/server";
import { NotNullError } from "../client/errors.ts";
import { internalsOf } from "../client/internals.ts";
import type { TableClient } from "../client/table_client.ts";
import type { Tables } from "../table/mod.ts";
import { changesOf } from "./changes.ts";
import { checkMount } from "./check_mount.ts";
import { concealer } from "./conceal.ts";
import { problemOfDbError } from "./db_problem.ts";
import type { CrudOptions, TableOfEntity, TypesOf } from "./options.ts";
import { get, list, type Mounted } from "./reads.ts";
import { type Context, Resource, type Settings } from "./resource.ts";
import { Write } from "./writes.ts";

/** Lets an entity find the rules of those that it includes. */
const resources = new WeakMap<object, Resource>();

function explain({ name, resource: { table } }: Mounted, error: unknown): unknown {
  const isMissing = error instanceof NotNullError && error.table === table.name;
  const meta = isMissing ? table.fields.get(error.column!)?.meta : undefined;
  if (!isMissing || !(meta?.readOnly || meta?.hidden)) return problemOfDbError(error) ?? error;
  return new TypeError(
    `Cannot write "${name}": callers cannot set "${error.column}", so it needs a default or a before hook`,
    { cause: error },
  );
}

function storeOf(mounted: Mounted, entity: Entity): EntityStore {
  const { name, resource } = mounted;
  const { access = {}, actions = {} } = resource.settings;

  function serve<Args extends unknown[], Result>(
    run: (ctx: Context, ...args: Args) => Promise<Result>,
  ) {
    return async (context: RequestContext, ...args: Args) => {
      try {
        return await run(resource.enter(context), ...args);
      } catch (error) {
        throw explain(mounted, error);
      }
    };
  }

  const store: EntityStore = { actions: {} };
  if (access.list) store.list = serve((ctx, request) => list(mounted, ctx, request));
  if (access.get) store.get = serve((ctx, id, include) => get(mounted, ctx, id, include));
  if (access.create) {
    store.create = serve((ctx, data) => Write.run(mounted, ctx, (write) => write.create(data)));
  }
  if (access.update) {
    store.update = serve((ctx, id, data) =>
      Write.run(mounted, ctx, (write) => write.update(id, data))
    );
  }
  if (access.delete) {
    store.delete = serve((ctx, id) => Write.run(mounted, ctx, (write) => write.delete(id)));
  }
  const conceal = concealer(resource.internals.schema, resource.table);
  for (const action of Object.keys(actions).filter((action) => access[action])) {
    // A row's schema keeps exactly the visible columns, so nothing needs to be guessed by name.
    const isRow = entity.actions[action]!.output === "row";
    store.actions[action] = serve((ctx, id, input, check) =>
      Write.run(mounted, ctx, async (write) => {
        const result = await write.act(action, id, input);
        return await check(isRow ? result : conceal(result));
      })
    );
  }
  if (access.list && resource.table.definition.options.live) {
    store.changes = changesOf(resource, name);
  }
  return store;
}

/**
 * Serves an entity from a table, as in `crud(db.tasks, { access: { list: true } })`. Only the
 * operations that have an access rule are served. Every query goes to the primary, and is confined
 * to `ctx.tenantId`.
 */
export function crud<
  S extends Tables,
  K extends keyof S,
  E extends Entity = Entity,
  Context = OpenContext,
>(
  table: TableClient<S, K> & NoInfer<TableOfEntity<S[K]["table"], E>>,
  options: NoInfer<CrudOptions<S, K, TypesOf<E>, Context>>,
): EntityImplementation<E, Context> {
  const internals = internalsOf(table);
  const { db, table: { key } } = internals;
  if (![db[key], db.primary[key]].includes(table as never)) {
    throw new TypeError(
      `Cannot serve "${key}": crud() takes db.${key} itself, and scopes it to each request's tenant`,
    );
  }
  const resource = new Resource(internals, (options ?? {}) as unknown as Settings);
  const implementation = ({ name, entity, related }: EntityMount<Entity, unknown>) => {
    const peers = [...related].map(([relation, { name, implementation }]) =>
      [relation, { name, resource: resources.get(implementation as object) }] as const
    );
    const mounted = { name, idField: entity.idField, resource, related: new Map(peers) };
    checkMount(mounted, entity);
    return storeOf(mounted, entity);
  };
  resources.set(implementation, resource);
  return implementation;
}
