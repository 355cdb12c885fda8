import { Buffer } from "node:buffer";
import { after, afterEach, before, beforeEach, describe, it } from "node:test";
import { assert, assertEquals, assertInstanceOf, assertRejects } from "@std/assert";
import {
  ConnectionError,
  createPool,
  type Pool,
  type PoolOptions,
  PostgresError,
  QueryTimeoutError,
} from "@weft/db/postgres";
import { createDatabase, type TestDatabase } from "../../support/postgres.ts";
import { startProxy, type TcpProxy } from "../../support/proxy.ts";
import { until } from "../../support/until.ts";
import { int32, message } from "./support/scripted_server.ts";
import { collect, column, failureOf, one, times, untilWaitingIn } from "./support/target.ts";

describe("the driver under faults", () => {
  let database: TestDatabase;
  let admin: Pool;
  let proxy: TcpProxy;
  const connect = (options?: PoolOptions) => createPool(proxy.url, { max: 1, ...options });
  const kill = (pid: unknown) => admin.query("select pg_terminate_backend($1, 10000)", [pid]);
  const stored = () => column(admin, "select n from writes order by n");
  const WRITE = "insert into writes values ($1)";

  async function assertRecovered(pool: Pool): Promise<void> {
    assertEquals(await one(pool, "select 41 + 1"), 42);
    assertEquals([pool.stats.total, pool.stats.idle, pool.stats.waiting], [1, 1, 0]);
  }

  /** Cuts the connection in place of the first reply that holds `text`. */
  function loseReply(text: string): void {
    proxy.fromServer = (bytes, link) => {
      if (!bytes.includes(text)) return;
      proxy.fromServer = undefined;
      link.cut();
      return false;
    };
  }

  before(async () => {
    database = await createDatabase();
    admin = createPool(database.url);
    await admin.script(`create table writes (n int);
      create function nap(seconds float8) returns int language sql as 'select 1 from pg_sleep(seconds)'`);
  });
  beforeEach(async () => {
    proxy = await startProxy(database.url);
    await admin.query("delete from writes");
  });
  afterEach(() => proxy.close());
  after(async () => {
    await admin.close();
    await database.drop();
  });

  it("replaces an idle connection whose backend is killed or whose socket is closed", async () => {
    const errors: unknown[] = [];
    await using pool = connect({ onError: (error) => errors.push(error) });
    await kill(await one(pool, "select pg_backend_pid()"));
    await until(() => errors.length === 1);
    await assertRecovered(pool);
    proxy.cut();
    await until(() => errors.length === 2);
    await assertRecovered(pool);
  });

  it("moves a write to a new connection when the old one proves to have ended before it", async () => {
    await using pool = connect();
    await pool.query(WRITE, [1]);
    const pid = await one(pool, "select pg_backend_pid()");
    // The server's farewell is held back until the write is on its way.
    const [link] = proxy.links;
    let farewell: Buffer | undefined;
    proxy.fromServer = (bytes) => (farewell = bytes, link.silent = true, false);
    await kill(pid);
    await until(() => farewell);
    proxy.fromServer = undefined;
    const write = pool.query(WRITE, [2]);
    await new Promise((resolve) => setTimeout(resolve));
    link.inject(farewell!);
    await write;
    assertEquals(await stored(), [1, 2]);
  });

  it("rejects the running query and serves those behind it after the backend is killed", async () => {
    await using pool = connect();
    const nap = (seconds: number) => one(pool, "select nap($1)", seconds);
    for (let run = 0; run < 20; run++) await nap(0);
    const failure = failureOf<ConnectionError>(nap(60));
    const others = Promise.all(times(5, () => nap(0)));
    await kill(await untilWaitingIn(admin, "nap("));
    const { code, maybeExecuted, cause } = await failure;
    assertEquals([code, maybeExecuted, (cause as PostgresError).code], [
      "CONNECTION_LOST",
      true,
      "57P01",
    ]);
    assertEquals(await others, [1, 1, 1, 1, 1]);
    await assertRecovered(pool);
  });

  it("fails a transaction whose backend is killed, even if the callback goes on", async () => {
    await using pool = connect();
    await assertRejects(() =>
      pool.transaction(async (tx) => {
        await tx.query(WRITE, [1]);
        await kill(await one(tx, "select pg_backend_pid()"));
        await assertRejects(() => tx.query(WRITE, [2]), ConnectionError);
      }, { retries: 3 }), ConnectionError);
    assertEquals(await stored(), []);
    await assertRecovered(pool);
  });

  it("never sends a write again whose reply was lost", async () => {
    await using pool = connect();
    loseReply("INSERT");
    const error = await assertRejects(() => pool.query(WRITE, [1]), ConnectionError, "unknown");
    assertEquals(error.maybeExecuted, true);
    await assertRecovered(pool);
    assertEquals(await stored(), [1]);
  });

  it("says that the outcome is unknown when the reply to COMMIT is lost", async () => {
    await using pool = connect();
    loseReply("COMMIT");
    const commit = () => pool.transaction((tx) => tx.query(WRITE, [1]), { retries: 3 });
    assertEquals((await assertRejects(commit, ConnectionError)).maybeExecuted, true);
    await assertRecovered(pool);
    assertEquals(await stored(), [1]);
  });

  it("begins on another connection when the reply to BEGIN is lost", async () => {
    await using pool = connect();
    loseReply("BEGIN");
    await pool.transaction((tx) => tx.query(WRITE, [1]));
    assertEquals([await stored(), pool.stats.opened], [[1], 2]);
  });

  it("times out and destroys a socket that goes silent, and does not resend the write", async () => {
    await using pool = connect({ healthCheckTimeout: 200 });
    await pool.query(WRITE, [1]);
    const [link] = proxy.links;
    proxy.fromServer = () => (link.silent = true, proxy.fromServer = undefined, false);
    const error = await assertRejects(
      () => pool.query(WRITE, [2], { timeout: 200 }),
      QueryTimeoutError,
      "unknown",
    );
    assertEquals(error.maybeExecuted, true);
    await until(() => link.closed && link.silent);
    await assertRecovered(pool);
    assertEquals(await stored(), [1, 2]);
  });

  it("gives up when the cancel request meets silence too", async () => {
    await using pool = connect({ healthCheckTimeout: 100 });
    await pool.query("select 1");
    proxy.silence();
    proxy.mode = "silent";
    await assertRejects(() => pool.query("select 1", [], { timeout: 50 }), QueryTimeoutError);
    await until(() => proxy.links.length === 0);
    proxy.mode = "forward";
    await assertRecovered(pool);
  });

  it("fails every waiting caller while the server is unreachable, and then recovers", async () => {
    await using pool = connect({ max: 3 });
    proxy.mode = "refuse";
    const failures = await Promise.all(
      times(10, () => failureOf<ConnectionError>(pool.query("select 1"))),
    );
    assertEquals(new Set(failures.map(({ code }) => code)), new Set(["CONNECT_FAILED"]));
    assertEquals(new Set(failures).size, 10);
    proxy.mode = "forward";
    await assertRecovered(pool);
  });

  it("times out on a server that accepts and says nothing", async () => {
    await using pool = connect({ connectionTimeout: 100 });
    proxy.mode = "silent";
    assertEquals(
      (await assertRejects(() => pool.query("select 1"), ConnectionError)).code,
      "CONNECT_TIMEOUT",
    );
    await until(() => proxy.links.length === 0 && pool.stats.connecting === 0);
  });

  it("reads replies that arrive one byte at a time", async () => {
    let sending = Promise.resolve();
    proxy.fromServer = (bytes, link) => {
      sending = sending.then(async () => {
        for (const byte of bytes) {
          await new Promise((resolve) => setImmediate(resolve, link.inject(Uint8Array.of(byte))));
        }
      });
      return false;
    };
    await using pool = connect();
    assertEquals((await pool.query("select 'é🦊' as a, array[1, null] as b")).rows, [{
      a: "é🦊",
      b: [1, null],
    }]);
    await assertRejects(() => pool.query("select 1 / 0"), PostgresError, "division");
  });

  const nonsense = {
    "an absurd length": Buffer.concat([Buffer.from("D"), int32(0x7fff_ffff)]),
    "a negative length": Buffer.concat([Buffer.from("C"), int32(-5)]),
    "an unknown type": message("!"),
    "a value that overruns its row": message("D", Uint8Array.of(0, 1), int32(999)),
    "an end with no result": message("Z", "I"),
  };
  for (const [name, bytes] of Object.entries(nonsense)) {
    it(`drops the connection at a message with ${name}`, async () => {
      await using pool = connect();
      await pool.query("select 1");
      proxy.fromServer = (_, link) => (link.inject(bytes), proxy.fromServer = undefined, false);
      assertEquals(
        (await assertRejects(() => pool.query("select 1"), ConnectionError)).code,
        "PROTOCOL_VIOLATION",
      );
      await assertRecovered(pool);
    });
  }

  it("drops a connection whose encoding is changed", async () => {
    await using pool = connect();
    await assertRejects(
      () => pool.query("set client_encoding = 'latin1'"),
      ConnectionError,
      "UTF8",
    );
    assertEquals(await one(pool, "select length($1)", "é"), 1);
  });

  it("fails a stream or a COPY that is cut off, and never ends it as if complete", async () => {
    await using pool = connect();
    const series = "select 'row ' || generate_series(1, 500000)";
    loseReply("row 3000");
    await assertRejects(() => collect(pool.stream(series)), ConnectionError);
    loseReply("row 30");
    await assertRejects(() => collect(pool.copyTo(`copy (${series}) to stdout`)), ConnectionError);
    function* rows() {
      for (let n = 0;; n++) {
        if (n === 20_000) proxy.cut();
        yield [n];
      }
    }
    await assertRejects(() => pool.copyRows("writes", ["n"], rows()), ConnectionError);
    assertEquals(await stored(), []);
    await assertRecovered(pool);
  });

  for (const fault of ["cut", "silence"] as const) {
    it(`listens again, and says so, after a ${fault} of the listener's socket`, async () => {
      await using pool = connect({ healthCheckInterval: 50, healthCheckTimeout: 1000 });
      const events: unknown[] = [];
      await pool.listen("jobs", (payload) => events.push(payload), {
        onReconnect: () => events.push("reconnected"),
        onError: (error) => events.push(error),
      });
      proxy[fault]();
      await until(() => events.includes("reconnected"));
      await admin.query("notify jobs, 'after'");
      await until(() => events.includes("after"));
      assertInstanceOf(events[0], ConnectionError);
    });
  }

  it("keeps a healthy listener while the pool is exhausted", async () => {
    await using pool = connect({ healthCheckInterval: 20 });
    using _reserved = await pool.reserve();
    let probes = 0;
    const errors: unknown[] = [];
    proxy.fromClient = (bytes) => void (probes += Number(bytes.includes("notify weft_probe")));
    await pool.listen("jobs", () => {}, { onError: (error) => errors.push(error) });
    await until(() => probes > 3);
    assert(errors.length === 0);
  });
});
