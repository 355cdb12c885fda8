// The bank's server. The soak runs two of it.
import { createDb } from "@weft/db";
import { crud, problemOfDbError } from "@weft/db/crud";
import { createHandler, ProblemError } from "@weft/fetch/server";
import { contract, tables } from "./contract.ts";
import { measureMemory } from "./memory.ts";

export interface Vitals {
  streams: number;
  pool: typeof db.pool.stats;
}

const env = Deno.env.toObject();

/** An outage makes thousands of errors, so each kind is printed once. */
const reported = new Set<string>();
function onError(error: unknown): void {
  const { name, code, message } = error as Error & { code?: string };
  const kind = `${name} ${code}`;
  if (!reported.has(kind)) console.log(`error ${kind}: ${message}`);
  reported.add(kind);
}

const db = createDb({
  url: env.DATABASE_URL,
  directUrl: env.DIRECT_URL,
  tables,
  pool: {
    max: Number(env.POOL_SIZE),
    replicas: [env.REPLICA_URL],
    healthCheckInterval: 1000,
    onError,
  },
});

const handler = createHandler(contract, {
  accounts: crud(db.accounts, { access: { list: true, update: true } }),
  transfers: crud(db.transfers, { access: { list: true } }),
  bank: {
    transfer: {
      access: true,
      handler(input, { request }) {
        const key = request.headers.get("idempotency-key");
        if (!key) throw new ProblemError(400, "Send an Idempotency-Key");
        return db.transaction(async (tx) => {
          // A second attempt waits here until the first has committed or rolled back.
          const { count } = await tx.transfers.createMany({
            data: [{ key, ...input }],
            skipDuplicates: true,
          });
          const replayed = count === 0;
          if (!replayed) {
            const changes = [[input.payer, -input.amount], [input.payee, input.amount]];
            // Locking in the order of ids avoids deadlocks.
            for (const [id, increment] of changes.sort(([a], [b]) => a - b)) {
              await tx.accounts.update({ where: { id }, data: { balance: { increment } } });
            }
          }
          const { id } = await tx.transfers.findOneOrThrow({ where: { key } });
          return { id, replayed };
        });
      },
    },
    // This is the read that goes to the replica.
    total: { access: true, handler: async () => await db.accounts.sum("balance") ?? 0 },
  },
}, { mapError: problemOfDbError, onError, live: { coalesceMs: 500 } });

function route(request: Request): Response | Promise<Response> {
  if (request.url.endsWith("/memory")) return Response.json(measureMemory());
  if (!request.url.endsWith("/vitals")) return handler(request);
  return Response.json({ streams: handler.openStreams, pool: db.pool.stats } satisfies Vitals);
}

const server = Deno.serve(
  { hostname: "127.0.0.1", port: Number(env.PORT), onListen: () => console.log("listening") },
  route,
);

// Nothing here calls exit, so a timer or a socket that is left behind shows as a hang.
Deno.addSignalListener("SIGTERM", async () => {
  await handler.close();
  await server.shutdown();
  await db.close();
});
