import { after, before } from "node:test";
import type { Pool } from "@weft/db/postgres";
import type { Target } from "./target.ts";

/** Gives the enclosing `describe` one pool, after running `setUp` on it. */
export function sharedPool(target: Target, setUp: string, assign: (pool: Pool) => void): void {
  let pool: Pool;
  before(async () => {
    assign(pool = target.pool({ max: 3 }));
    await pool.script(setUp);
  });
  after(() => pool.close());
}
