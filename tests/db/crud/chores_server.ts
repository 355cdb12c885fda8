// A server process: chores_server.ts <database URL> <port>. It stops cleanly when its input ends.
import process from "node:process";
import { createDb } from "@weft/db";
import { serve } from "../../support/network.ts";
import { callerOf } from "./caller.ts";
import { implement, tables } from "./chores.ts";

const [url, port] = process.argv.slice(2);
const db = createDb({ url, tables });
const handler = implement(db, { context: callerOf, onError() {} });
const server = serve(handler, Number(port));
console.log("listening");

process.stdin.resume().on("end", async () => {
  await handler.close();
  await server.close();
  await db.close();
});
