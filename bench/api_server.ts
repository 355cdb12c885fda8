// One contestant of the API and live benchmarks: api_server.ts <name> <database URL>.
// It prints its port, and ends with its input.
import { Buffer } from "node:buffer";
import process from "node:process";
import { contract, tables } from "./api_contract.ts";

type Handler = (request: Request) => Response | Promise<Response>;
type Driver = "postgres.js" | "pg";

async function weft(url: string): Promise<Handler> {
  const { createDb } = await import("@weft/db");
  const { crud } = await import("@weft/db/crud");
  const { createHandler } = await import("@weft/fetch/server");
  const db = createDb({ url, tables, pool: { max: 10 } });
  const signedIn = (ctx: { user: string | null }) => ctx.user !== null;
  return createHandler(contract, {
    tasks: crud(db.tasks, { access: { list: signedIn, get: signedIn } }),
  }, {
    basePath: "/api",
    context: (request: Request) => ({ user: request.headers.get("x-user") }),
  });
}

/**
 * The same two routes as a user of these libraries writes them, with only the filters measured.
 * With `prepared`, the measured queries are built once, as Drizzle advises for speed.
 */
async function hono(url: string, driver: Driver, prepared: boolean): Promise<Handler> {
  const { Hono } = await import("hono");
  const { zValidator } = await import("@hono/zod-validator");
  const z = await import("zod");
  const { and, count, eq, getTableColumns, gt, sql } = await import("drizzle-orm");
  const pg = await import("drizzle-orm/pg-core");
  const db = driver === "pg"
    ? (await import("drizzle-orm/node-postgres")).drizzle(url) as never
    : (await import("drizzle-orm/postgres-js")).drizzle(url);

  const statuses = ["todo", "doing", "done"] as const;
  const tasks = pg.pgTable("tasks", {
    id: pg.uuid().primaryKey(),
    title: pg.varchar({ length: 200 }).notNull(),
    status: pg.pgEnum("task_status", statuses)().notNull(),
    views: pg.integer().notNull(),
    notes: pg.text(),
    secret: pg.text(),
    createdAt: pg.timestamp("created_at", { withTimezone: true, precision: 3 }).notNull(),
  });
  const { secret: _, ...visible } = getTableColumns(tasks);
  const listQuery = z.object({
    status: z.enum(statuses).optional(),
    limit: z.coerce.number().int().min(1).max(1000).default(20),
    cursor: z.string().transform((text) => Buffer.from(text, "base64url").toString()).optional(),
  });

  const hasStatus = eq(tasks.status, sql.placeholder("status"));
  const statements = {
    get: db.select(visible).from(tasks).where(eq(tasks.id, sql.placeholder("id"))).prepare("get"),
    page: db.select(visible).from(tasks).where(hasStatus).orderBy(tasks.id)
      .limit(sql.placeholder("limit")).prepare("page"),
    count: db.select({ total: count() }).from(tasks).where(hasStatus).prepare("count"),
  };

  return new Hono().basePath("/api")
    .use(async (c, next) => c.req.header("x-user") ? await next() : c.json({ status: 403 }, 403))
    .get("/tasks", zValidator("query", listQuery), async (c) => {
      const { status, limit, cursor } = c.req.valid("query");
      const where = status && eq(tasks.status, status);
      const after = cursor ? gt(tasks.id, cursor) : undefined;
      const [rows, [counted]] = await Promise.all(
        prepared && status && !cursor
          ? [
            statements.page.execute({ status, limit: limit + 1 }),
            statements.count.execute({ status }),
          ]
          : [
            db.select(visible).from(tasks).where(and(where, after)).orderBy(tasks.id).limit(
              limit + 1,
            ),
            db.select({ total: count() }).from(tasks).where(where),
          ],
      );
      const items = rows.slice(0, limit);
      const hasNextPage = rows.length > limit;
      const nextCursor = hasNextPage ? Buffer.from(items.at(-1)!.id).toString("base64url") : null;
      return c.json({ items, total: counted!.total, limit, nextCursor, hasNextPage });
    })
    .get("/tasks/:id", zValidator("param", z.object({ id: z.guid() })), async (c) => {
      const { id } = c.req.valid("param");
      const [row] = prepared
        ? await statements.get.execute({ id })
        : await db.select(visible).from(tasks).where(eq(tasks.id, id));
      return row ? c.json(row) : c.json({ status: 404 }, 404);
    }).fetch;
}

const [name, url] = process.argv.slice(2) as [string, string];
const [driver, variant] = name.split("+") as [Driver, string?];
const handler = name === "weft" ? await weft(url) : await hono(url, driver, variant === "prepared");
Deno.serve(
  { hostname: "127.0.0.1", port: 0, onListen: ({ port }) => console.log(port) },
  (request) => handler(request),
);
process.stdin.resume().on("end", () => process.exit());
