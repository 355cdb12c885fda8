import { describe, it } from "node:test";
import { assertEquals, assertRejects } from "@std/assert";
import { until } from "../../../support/until.ts";
import { failureOf, type Target } from "../support/target.ts";

export function listenSuite(target: Target): void {
  describe("listen", () => {
    it("delivers each committed payload to the channel's subscribers until they leave", async () => {
      await using pool = target.pool({ max: 1 });
      const heard: string[] = [];
      const channel = 'Odd "name"';
      const notify = (payload: string) =>
        pool.query("select pg_notify($1, $2)", [channel, payload]);
      const [unlisten] = await Promise.all([
        pool.listen(channel, (payload) => heard.push(`a ${payload}`)),
        pool.listen(channel, (payload) => heard.push(`b ${payload}`)),
        pool.listen("other", (payload) => heard.push(`c ${payload}`)),
      ]);
      await failureOf(pool.transaction((tx) => tx.script("notify other, 'undone'; select 1 / 0")));
      await notify("🦊");
      await until(() => heard.length === 2);
      await unlisten();
      await notify("");
      await until(() => heard.length === 3);
      assertEquals(heard, ["a 🦊", "b 🦊", "b "]);
    });

    it("reports what a subscriber throws and goes on, and stops on a signal", async () => {
      await using pool = target.pool();
      const errors: unknown[] = [];
      const heard: string[] = [];
      const controller = new AbortController();
      const { signal } = controller;
      await pool.listen("jobs", (payload) => Promise.reject(payload), {
        signal,
        onError: (error) => errors.push(error),
      });
      await pool.listen("jobs", (payload) => heard.push(payload));
      await pool.query("notify jobs, '1'");
      await until(() => errors.length === 1);
      controller.abort();
      await pool.query("notify jobs, '2'");
      await until(() => heard.length === 2);
      assertEquals(errors, ["1"]);
    });

    it("listens again after the last subscriber has left", async () => {
      await using pool = target.pool();
      await (await pool.listen("again", () => {}))();
      let heard = false;
      await pool.listen("again", () => heard = true);
      await pool.query("notify again");
      await until(() => heard);
      await assertRejects(() => pool.listen("x".repeat(64), () => {}), RangeError, "63");
    });
  });
}
