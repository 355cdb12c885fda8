// Checks a list's `where` against an entity's fields. A hidden field is not among them, and so is
// refused exactly like one that does not exist.
import type { Validated } from "../client/validation.ts";
import type { RelatedEntity } from "../contract/contract.ts";
import type { Entity, EntityField } from "../contract/entity.ts";
import { type Encoding, fromWire, isRecord, listOf } from "../contract/from_wire.ts";
import type { Condition } from "./entity_store.ts";
import { issuesOf } from "./input.ts";
import { invalid, invalidAt, type ProblemIssue } from "./problem.ts";

type Path = ProblemIssue["path"];

export const MAX_FILTER_DEPTH = 6;
export const MAX_CONDITIONS = 100;
export const MAX_VALUES = 1000;

const NULL_TESTS = ["isNull", "isNotNull"];
const COMPARISONS = ["equals", "not", "gt", "gte", "lt", "lte", "in", "notIn", ...NULL_TESTS];
const TEXT_TESTS = ["contains", "startsWith", "endsWith", "like", "ilike", "mode"];
const TAKE_LISTS = ["in", "notIn", "hasSome", "hasEvery"];
export const OPERATORS = {
  opaque: NULL_TESTS,
  list: ["has", "hasSome", "hasEvery", ...NULL_TESTS],
  ordered: COMPARISONS,
  text: [...COMPARISONS, ...TEXT_TESTS],
};

const revivers = new WeakMap<EntityField, Record<Encoding, (value: unknown) => unknown>>();

function revive(field: EntityField, encoding: Encoding, value: unknown): unknown {
  if (!revivers.has(field)) {
    const { schema } = field;
    revivers.set(field, {
      json: fromWire(schema, "input"),
      text: fromWire(schema, "input", "text"),
    });
  }
  return revivers.get(field)![encoding](value);
}

/** What a filter can name. */
export interface Filterable {
  entity: Entity;
  related?: ReadonlyMap<string, RelatedEntity>;
}

/** Reads the filters of one request, and counts them towards its limits. */
export class FilterReader {
  encoding: Encoding = "text";
  #conditions = 0;
  #values = 0;

  filter(target: Filterable, given: unknown, path: Path, depth = 1): Condition {
    if (!isRecord(given)) throw invalidAt(path, "Expected conditions by field");
    if (depth > MAX_FILTER_DEPTH) {
      throw invalidAt(path, `Expected a filter of at most ${MAX_FILTER_DEPTH} levels`);
    }
    this.#count(path);
    const conditions = Object.entries(given).map(([key, value]): Condition => {
      const at = [...path, key];
      if (key === "NOT") {
        return { kind: "not", condition: this.filter(target, value, at, depth + 1) };
      }
      if (key === "AND" || key === "OR") {
        const conditions = listOf(value)
          .map((each, i) => this.filter(target, each, [...at, i], depth + 1));
        return { kind: key === "OR" ? "or" : "and", conditions };
      }
      const related = target.related?.get(key);
      if (related) return this.#relation(key, related, value, at, depth + 1);
      return this.field(target.entity, key, value, at);
    });
    return conditions.length === 1 ? conditions[0]! : { kind: "and", conditions };
  }

  field(entity: Entity, name: string, given: unknown, path: Path): Condition {
    const field = entity.fields.get(name);
    if (!field) throw invalidAt(path, "Unknown field");
    this.#count(path);
    const isBare = !isRecord(given);
    const bareOperator = this.encoding === "text" && Array.isArray(given) ? "in" : "equals";
    const tests: Record<string, unknown> = {};
    for (const [operator, value] of Object.entries(isBare ? { [bareOperator]: given } : given)) {
      const at = isBare ? path : [...path, operator];
      if (value === null && (operator === "equals" || operator === "not")) {
        tests[operator === "not" ? "isNotNull" : "isNull"] = true;
      } else if (OPERATORS[field.kind].includes(operator)) {
        tests[operator] = this.#operand(field, operator, value, at);
      } else {
        throw invalidAt(at, `Expected an operator among ${OPERATORS[field.kind].join(", ")}`);
      }
    }
    if (Object.keys(tests).every((operator) => operator === "mode")) {
      throw invalidAt(path, "Expected a value or an operator");
    }
    return { kind: "field", field: name, tests };
  }

  #count(path: Path): void {
    if (++this.#conditions <= MAX_CONDITIONS) return;
    throw invalidAt(path, `Expected at most ${MAX_CONDITIONS} conditions`);
  }

  #relation(name: string, related: RelatedEntity, given: unknown, path: Path, depth: number) {
    const read = (quantifier: "some" | "none", filter: unknown, at: Path): Condition => {
      const condition = this.filter({ entity: related.entity }, filter, at, depth);
      return { kind: "relation", relation: name, quantifier, condition };
    };
    if (!related.many) return read("some", given, path);
    if (!isRecord(given)) throw invalidAt(path, "Expected some or none");
    const conditions = Object.entries(given).map(([key, filter]) => {
      if (key === "some" || key === "none") return read(key, filter, [...path, key]);
      throw invalidAt([...path, key], "Expected some or none");
    });
    return { kind: "and", conditions } as const;
  }

  #operand(field: EntityField, operator: string, given: unknown, path: Path): unknown {
    if (NULL_TESTS.includes(operator)) {
      if (given === true || given === "true") return true;
      if (given === false || given === "false") return false;
      throw invalidAt(path, "Expected true or false");
    }
    if (operator === "mode") {
      if (given === "insensitive") return given;
      throw invalidAt(path, "Expected insensitive");
    }
    if (TAKE_LISTS.includes(operator)) {
      return listOf(given).map((each, i) => this.#value(field, each, [...path, i]));
    }
    const value = this.#value(field, given, path);
    if (operator.endsWith("like") && (value as string).replace(/\\[^]/g, "").includes("\\")) {
      throw invalidAt(path, "Expected a pattern that does not end in a lone backslash");
    }
    return value;
  }

  #value(field: EntityField, given: unknown, path: Path): unknown {
    if (++this.#values > MAX_VALUES) throw invalidAt(path, `Expected at most ${MAX_VALUES} values`);
    const value = revive(field, this.encoding, given);
    const result = field.schema["~standard"].validate(value) as Validated<unknown>;
    if (result.issues) throw invalid(issuesOf(result.issues, path));
    return result.value;
  }
}
