import { describe, it } from "node:test";
import { assert, assertEquals, assertInstanceOf } from "@std/assert";
import { createDb } from "@weft/db";
import { ConnectionError } from "@weft/db/postgres";
import { json, problemOf } from "../../fetch/api/http.ts";
import { freePort } from "../../support/network.ts";
import { callerOf } from "./caller.ts";
import { implement, tables } from "./chores.ts";

describe("a database that cannot be reached", () => {
  it("is a 503 that reveals nothing, and that onError hears of", async () => {
    const db = createDb({ url: `postgres://app@127.0.0.1:${await freePort()}/app`, tables });
    const errors: unknown[] = [];
    const handler = implement(db, {
      context: callerOf,
      onError: (error) => void errors.push(error),
    });
    try {
      for (const init of [{}, json("POST", { text: "" })]) {
        const response = await handler(new Request("http://app.test/tips", init));
        assert(response.headers.has("retry-after"));
        assertEquals((await problemOf(response, 503)).detail, "The service is unavailable");
        assertEquals(errors.length, 1);
        assertInstanceOf(errors.pop(), ConnectionError);
      }
    } finally {
      await db.close();
    }
  });
});
