import type { QueryDescriptor } from "../client/descriptor.ts";
import type { Write } from "../client/source.ts";
import type { WriteOptions } from "./client_types.ts";
import type { RelatedEntity } from "./contract.ts";
import { actionOutput, type Entity } from "./entity.ts";
import { fromWire, type Revive } from "./from_wire.ts";
import { includedNames, listParams, type UntypedListQuery } from "./list_params.ts";
import type { ListResponse } from "./list_query.ts";
import type { StandardSchema } from "./standard_schema.ts";
import { fillPath, textOf, type Transport } from "./transport.ts";

interface WriteRoute {
  kind: Write["kind"];
  method: string;
  path: string;
  input?: StandardSchema;
  revive: Revive;
}

function rowReviver(entity: Entity, related: ReadonlyMap<string, RelatedEntity>): Revive {
  const reviveOwn = fromWire(entity.schemas.row, "output");
  const relations = [...related].map(([name, { entity }]) =>
    [name, fromWire(entity.schemas.row, "output")] as const
  );
  return (value) => {
    const row = reviveOwn(value) as Record<string, unknown>;
    for (const [name, revive] of relations) {
      const included = row[name];
      if (included) row[name] = Array.isArray(included) ? included.map(revive) : revive(included);
    }
    return row;
  };
}

export function entityClient(
  transport: Transport,
  name: string,
  entity: Entity,
  related: ReadonlyMap<string, RelatedEntity>,
): object {
  const { idField, schemas } = entity;
  const rowPath = `/${name}/:id`;
  const reviveRow = rowReviver(entity, related);
  const revivePage = (value: unknown) => {
    const page = value as ListResponse<unknown>;
    return { ...page, items: page.items.map(reviveRow) };
  };

  /** The entities that a query depends on: those that it includes, or filters through. */
  function followed({ include, where }: UntypedListQuery): string[] {
    const names = new Set<string>();
    const visit = (filter: unknown) => {
      for (const [key, value] of Object.entries(filter ?? {})) {
        if (related.has(key)) names.add(related.get(key)!.name);
        else if (key === "AND" || key === "OR" || key === "NOT") [value].flat().forEach(visit);
      }
    };
    for (const key of includedNames(include)) visit({ [key]: true });
    visit(where);
    return [...names];
  }

  function list(query: UntypedListQuery = {}): QueryDescriptor<unknown> {
    return transport.describe({ text: `/${name}` }, listParams(query), revivePage, {
      entity: { name, kind: "list", idField, includes: followed(query) },
      page: (cursor) => list({ ...query, cursor }),
    });
  }

  function get(id: unknown, { include }: UntypedListQuery = {}): QueryDescriptor<unknown> {
    return transport.describe(fillPath(rowPath, { id }), listParams({ include }), reviveRow, {
      entity: { name, kind: "get", id: textOf(id), idField, includes: followed({ include }) },
    });
  }

  function writer({ kind, method, path, input, revive }: WriteRoute): object {
    const needsId = kind !== "create";
    const send = (...args: unknown[]) => {
      const id = needsId ? args.shift() : undefined;
      const data = kind === "delete" ? undefined : args.shift();
      const target = fillPath(path, { id });
      const result = transport.write(method, target, data, revive, args[0] as WriteOptions);
      if (!target.error) {
        transport.announce({
          entity: name,
          kind,
          ...needsId && { id: textOf(id) },
          idField,
          data,
          result,
        });
      }
      return result;
    };
    const url = (id?: unknown) => transport.url(fillPath(path, { id }));
    return Object.assign(send, { meta: { method, schema: input, needsId, url } });
  }

  const actions = Object.entries(entity.actions).map(([key, action]) => {
    const revive = fromWire(actionOutput(entity, action), "output");
    const path = `${rowPath}/${key}`;
    return [key, writer({ kind: "action", method: "POST", path, input: action.input, revive })];
  });
  return {
    ...Object.fromEntries(actions),
    list,
    get,
    create: writer({
      kind: "create",
      method: "POST",
      path: `/${name}`,
      input: schemas.create,
      revive: reviveRow,
    }),
    update: writer({
      kind: "update",
      method: "PATCH",
      path: rowPath,
      input: schemas.update,
      revive: reviveRow,
    }),
    delete: writer({ kind: "delete", method: "DELETE", path: rowPath, revive: () => undefined }),
  };
}
