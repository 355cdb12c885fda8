import type { RelatedEntity } from "../contract/contract.ts";
import { actionOutput, type Entity } from "../contract/entity.ts";
import { fromWire } from "../contract/from_wire.ts";
import { toWire } from "../contract/to_wire.ts";
import type { Call, Endpoint } from "./endpoint.ts";
import type { EntityStore } from "./entity_store.ts";
import { bodyReader, checkOutput, issuesOf } from "./input.ts";
import { readGetRequest, readListRequest } from "./list_request.ts";
import { ProblemError } from "./problem.ts";

export interface MountedEntity {
  name: string;
  entity: Entity;
  related: ReadonlyMap<string, RelatedEntity>;
  store: EntityStore;
}

export function entityEndpoints(mounted: MountedEntity, basePath: string): Endpoint[] {
  const { name, entity, store } = mounted;
  const { schemas, idField } = entity;
  const endpoints: Endpoint[] = [];
  const add = (method: string, path: string, serve: Endpoint["serve"]) =>
    endpoints.push({ method, path: `/${name}${path}`, serve });

  const reviveId = fromWire(schemas.id, "input", "text");
  async function idOf({ params }: Call): Promise<unknown> {
    const result = await schemas.id["~standard"].validate(reviveId(params.id));
    if (!result.issues) return result.value;
    throw new ProblemError(404, `Cannot find the row of "${name}": its "${idField}" is not valid`, {
      issues: issuesOf(result.issues, [idField]),
    });
  }

  if (store.list) {
    add("GET", "", async ({ context, query }) => ({
      body: await store.list!(context, readListRequest(mounted, query)),
    }));
  }
  if (store.get) {
    add("GET", "/:id", async (call) => ({
      body: await store.get!(call.context, await idOf(call), readGetRequest(entity, call.query)),
    }));
  }
  if (store.create) {
    const read = bodyReader(schemas.create, "POST");
    add("POST", "", async (call) => {
      const row = await store.create!(call.context, await read(call)) as Record<string, unknown>;
      const location = `${basePath}/${name}/${encodeURIComponent(String(toWire(row[idField])))}`;
      return { status: 201, body: row, headers: new Headers({ location }) };
    });
  }
  if (store.update) {
    const read = bodyReader(schemas.update, "PATCH");
    add("PATCH", "/:id", async (call) => ({
      body: await store.update!(call.context, await idOf(call), await read(call)),
    }));
  }
  if (store.delete) {
    add("DELETE", "/:id", async (call) => {
      await store.delete!(call.context, await idOf(call));
      return {};
    });
  }
  for (const [key, run] of Object.entries(store.actions)) {
    const action = entity.actions[key]!;
    const read = bodyReader(action.input, "POST");
    const check = (result: unknown) =>
      checkOutput(actionOutput(entity, action), result, `POST /${name}/:id/${key}`);
    add("POST", `/:id/${key}`, async (call) => ({
      body: await run(call.context, await idOf(call), await read(call), check),
    }));
  }
  return endpoints;
}
