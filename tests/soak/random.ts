import { createHash } from "node:crypto";

/** A seeded source of choices. Each user has its own, so that timing cannot reorder the draws. */
export class Random {
  #seed: string;
  #draws = 0;

  constructor(seed: string) {
    this.#seed = seed;
  }

  /** An integer from `least` to `most`. */
  between(least: number, most: number): number {
    const digest = createHash("sha256").update(`${this.#seed}/${this.#draws++}`).digest();
    return least + digest.readUInt32BE() % (most - least + 1);
  }

  /** Deals `items` for ever, each once before any comes again. */
  *deal<T>(items: readonly T[]): Generator<T, never> {
    for (;;) {
      const rest = [...items];
      while (rest.length > 0) yield rest.splice(this.between(0, rest.length - 1), 1)[0];
    }
  }
}
