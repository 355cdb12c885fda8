// DATABASE_URL=postgres://... bun bun.ts
import process from "node:process";
import { push } from "@weft/db";
import { createNotes } from "./notes.ts";

const { db, handler } = createNotes(process.env.DATABASE_URL);
await push({ queryFn: db.queryFn, currentSnapshot: db.snapshot });

export default {
  hostname: "127.0.0.1",
  // Bun closes a connection after 10 idle seconds, and live streams send a heartbeat every 15.
  idleTimeout: 60,
  fetch: handler,
};
