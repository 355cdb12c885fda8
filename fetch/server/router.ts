import { segmentsOf } from "../contract/path.ts";
import { invalidAt } from "./problem.ts";

interface Routable {
  method: string;
  path: string;
}

interface Pattern<T> {
  target: T;
  segments: string[];
}

export interface Match<T> {
  target: T;
  params: Record<string, string>;
}

const isParam = (segment: string) => segment[0] === ":";

/** Sorts so that, from the left, a literal segment comes before a parameter. */
const precedence = ({ segments }: Pattern<unknown>) =>
  segments.map((segment) => isParam(segment) ? "1" : "0").join("");

function decode(segment: string, path: string[]): string {
  if (!segment.includes("%")) return segment;
  try {
    return decodeURIComponent(segment);
  } catch {
    throw invalidAt(path, "Expected percent-encoded UTF-8", 400);
  }
}

/** Finds the targets whose path fits a request's. Every path starts with a literal segment. */
export class Router<T extends Routable> {
  #byFirstSegment = new Map<string, Pattern<T>[]>();

  constructor(targets: T[]) {
    const taken = new Set<string>();
    for (const target of targets) {
      const signature = `${target.method} ${target.path.replace(/:\w+/g, ":")}`;
      if (taken.has(signature)) {
        throw new TypeError(
          `Cannot create handler: routes must differ, received ${target.method} ${target.path} twice`,
        );
      }
      taken.add(signature);
      const segments = segmentsOf(target.path);
      const patterns = this.#byFirstSegment.get(segments[0]!) ?? [];
      patterns.push({ target, segments });
      patterns.sort((a, b) => precedence(a).localeCompare(precedence(b)));
      this.#byFirstSegment.set(segments[0]!, patterns);
    }
  }

  /** The targets for `path`, of any method, the most specific first. */
  match(path: string): Match<T>[] {
    const given = segmentsOf(path);
    const matches: Match<T>[] = [];
    for (const { target, segments } of this.#byFirstSegment.get(given[0]!) ?? []) {
      const fits = segments.length === given.length &&
        segments.every((segment, i) => isParam(segment) ? given[i] !== "" : segment === given[i]);
      if (!fits) continue;
      const params: Record<string, string> = {};
      segments.forEach((segment, i) => {
        if (isParam(segment)) params[segment.slice(1)] = decode(given[i]!, [segment.slice(1)]);
      });
      matches.push({ target, params });
    }
    return matches;
  }
}
