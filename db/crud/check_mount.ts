import type { Entity } from "@weft/fetch";
import type { Mounted } from "./reads.ts";

const OPTIONS = ["access", "scope", "before", "after", "actions", "includeLimit"];
const OPERATIONS = ["list", "get", "create", "update", "delete"];

/** Refuses at start-up what would otherwise be ignored, or fail in the first request. */
export function checkMount({ name, resource, related }: Mounted, entity: Entity): void {
  const refuse = (problem: string) => {
    throw new TypeError(`Cannot serve "${name}": ${problem}`);
  };
  const { table, settings, internals } = resource;
  const { access = {}, before = {}, after = {}, actions = {}, scope, includeLimit = 1 } = settings;
  const declared = Object.keys(entity.actions);

  function checkMembers(option: string, given: object, known: string[], types?: string[]): void {
    if (typeof given !== "object") refuse(`${option} must be an object, received ${typeof given}`);
    for (const [key, value] of Object.entries(given)) {
      if (!known.includes(key)) {
        refuse(`${option} can have ${known.join(", ") || "nothing"}, received "${key}"`);
      }
      if (types && value !== undefined && !types.includes(typeof value)) {
        refuse(`${option}.${key} must be a ${types.join(" or ")}, received ${typeof value}`);
      }
    }
  }

  if (entity.table !== table.definition) {
    refuse(`crud() must be given the entity's own table, received "${table.key}"`);
  }
  checkMembers("crud's options", settings, OPTIONS);
  checkMembers("access", access, [...OPERATIONS, ...declared], ["boolean", "function"]);
  checkMembers("before", before, ["create", "update"], ["function"]);
  checkMembers("after", after, ["create", "update", "delete"], ["function"]);
  checkMembers("actions", actions, declared, ["function"]);
  if (scope !== undefined && typeof scope !== "function") {
    refuse(`scope must be a function, received ${typeof scope}`);
  }
  if (!Number.isInteger(includeLimit) || includeLimit < 1) {
    refuse(`includeLimit must be a positive integer, received ${includeLimit}`);
  }
  for (const action of declared) {
    if (access[action] && !actions[action]) {
      refuse(`"${action}" has a rule, so actions.${action} is needed`);
    }
  }
  for (const [key, relation] of entity.relations) {
    const own = table.relations.get(key);
    if (own?.related.definition !== relation.target() || (own.kind === "many") !== relation.many) {
      refuse(`it includes "${key}", so the table's d.entry must have that relation too`);
    }
    const peer = related.get(key)!;
    if (peer.resource && peer.resource.internals.pool !== internals.pool) {
      refuse(`it includes "${peer.name}", which must be served from the same database`);
    }
  }
}
