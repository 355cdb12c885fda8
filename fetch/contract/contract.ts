import type { Entity } from "./entity.ts";
import { isLiteralSegment } from "./path.ts";
import type { Service } from "./service.ts";

/** An API's entities and services, by the first segment of their paths. */
export type Contract = Record<string, Entity | Service>;

/** The entity at the other end of a relation. */
export interface RelatedEntity {
  name: string;
  entity: Entity;
  many: boolean;
}

/** The members of a contract. Throws for one that is not valid; `action` starts the message. */
export function membersOf(contract: Contract, action: string): [string, Entity | Service][] {
  const members = Object.entries(contract);
  for (const [name, member] of members) {
    if (!isLiteralSegment(name) || name[0] === "_") {
      throw new TypeError(
        `Cannot ${action}: a contract's names must be path segments that do not start with "_", received "${name}"`,
      );
    }
    if (member?.kind !== "entity" && member?.kind !== "service") {
      throw new TypeError(`Cannot ${action}: "${name}" must come from entity() or service()`);
    }
  }
  return members;
}

/** Finds the entity of each relation that the entity `name` lets callers include. */
export function relatedEntities(contract: Contract, name: string): Map<string, RelatedEntity> {
  const related = new Map<string, RelatedEntity>();
  for (const [key, relation] of (contract[name] as Entity).relations) {
    const candidates = Object.keys(contract).filter((candidate) => {
      const member = contract[candidate]!;
      return member.kind === "entity" && member.table === relation.target() &&
        (relation.entity ?? candidate) === candidate;
    });
    const [found] = candidates;
    if (candidates.length !== 1) {
      const requirement = found
        ? `its table has the entities ${
          candidates.join(", ")
        }, so name one with { relation, entity }`
        : `its table needs an entity in the contract${
          relation.entity ? `, named "${relation.entity}"` : ""
        }`;
      throw new TypeError(`Cannot include "${key}" in "${name}": ${requirement}`);
    }
    related.set(key, { name: found!, entity: contract[found!] as Entity, many: relation.many });
  }
  return related;
}
