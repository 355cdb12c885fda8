import { startPostgres } from "../tests/support/postgres_server.ts";
import { connectAll, type Contestant } from "./db_clients.ts";
import { Suite } from "./harness.ts";

const suite = new Suite(
  "db",
  "The typed client beside Drizzle and Kysely, against Postgres 18 on loopback with pools of 10. " +
    "Each peer runs on both pg and postgres.js, and a ratio is to the faster of the two. " +
    "Rows have five columns. Kysely's included timestamps stay strings.",
);
const server = await startPostgres();
const { db, contestants, close } = await connectAll(server.url);

const on = (peer: string) => [`${peer} (pg)`, `${peer} (postgres.js)`];

/** The operation of every contestant that has the method. */
function each(method: keyof Contestant, run: (contestant: Required<Contestant>) => unknown) {
  return Object.fromEntries(
    Object.entries(contestants)
      .filter(([, contestant]) => contestant[method])
      .map(([name, contestant]) => [name, () => run(contestant as Required<Contestant>)]),
  );
}

/** Plain data, with every timestamp in one form. */
function normalized(value: unknown): unknown {
  return JSON.parse(
    JSON.stringify(value),
    (key, item) => key === "createdAt" ? Date.parse(item) : item,
  );
}

try {
  await suite.compare({
    workload: "findOne by primary key",
    contestants: each("findUser", ({ findUser }) => findUser(42)),
    outcome: normalized,
    targets: [
      { peer: on("Drizzle"), atLeast: 2 },
      { peer: on("Kysely"), atLeast: 1.5 },
      { peer: on("prepared Drizzle"), atLeast: 1 },
    ],
  });

  const ids = Array.from({ length: 64 }, (_, at) => at + 1);
  await suite.compare({
    workload: "findOne, 64 in flight",
    contestants: each("findUser", ({ findUser }) => Promise.all(ids.map((id) => findUser(id)))),
    outcome: normalized,
    turnMs: 100,
    targets: [{ peer: on("Drizzle"), atLeast: 3.5 }],
  });

  await suite.compare({
    workload: "100 users, each with 10 posts included",
    contestants: each("usersWithPosts", ({ usersWithPosts }) => usersWithPosts()),
    outcome: normalized,
    targets: [{ peer: on("Drizzle"), atLeast: 3 }, { peer: on("Kysely"), atLeast: 2 }],
  });

  const readings = Array.from({ length: 10_000 }, (_, id) => ({
    id,
    sensor: `sensor-${id % 50}`,
    value: id / 8,
    valid: id % 9 > 0,
    takenAt: new Date(1_900_000_000_000 + id),
  }));
  await suite.compare({
    workload: "createMany of 10,000 rows",
    contestants: each("insert", ({ insert }) => insert(readings)),
    reset: () => db.queryFn("truncate readings"),
    outcome: () => db.readings.findMany({ orderBy: { id: "asc" } }),
    rounds: 7,
    targets: [{ peer: [...on("Drizzle"), ...on("Kysely")], atLeast: 2.5 }],
  });
  suite.finish();
} finally {
  await close();
  await server.remove();
}
