import { assertEquals, assertRejects, assertStringIncludes, assertThrows } from "@std/assert";
import { FakeTime } from "@std/testing/time";
import { createStore, type StoreOptions } from "@weft/model";
import {
  action,
  Authorized,
  Debounce,
  intercept,
  Log,
  model,
  OnError,
  OnSuccess,
  Queue,
  Retry,
  Throttle,
  Validate,
  ValidationError,
} from "@weft/model/domain";
import { describe, it } from "node:test";
import { manual, settled, timersLeftBy, withGlobal } from "../support.ts";

const bind = <Actions extends object>(factory: () => Actions, options?: StoreOptions) =>
  createStore(options).getActions(action(factory));

function fail(): never {
  throw new Error("no");
}

function tracer(events: unknown[], label: string) {
  return intercept({
    onBefore: (...args) => events.push(`${label} before ${args}`),
    onSuccess: (result, ...args) => events.push(`${label} success ${result} ${args}`),
    onError: (error, ...args) => events.push(`${label} error ${(error as Error).message} ${args}`),
    onSettled: () => events.push(`${label} settled`),
  });
}

describe("intercept", () => {
  it("runs hooks from the class and the topmost decorator inwards, and keeps a method sync", () => {
    const events: unknown[] = [];
    @tracer(events, "class")
    class Actions {
      base = 10;
      @tracer(events, "top")
      add(n: number) {
        return this.base + n;
      }
      fail(_: number) {
        fail();
      }
    }
    const actions = bind(() => new Actions());
    assertEquals(actions.add(1), 11);
    assertThrows(() => actions.fail(2), Error, "no");
    assertEquals(events, [
      "class before 1",
      "top before 1",
      "top success 11 1",
      "top settled",
      "class success 11 1",
      "class settled",
      "class before 2",
      "class error no 2",
      "class settled",
    ]);
  });

  it("works on a field, as a legacy decorator and as a plain function", () => {
    const doubled = intercept({ intercept: (execute, args) => execute(...args) * 2 });
    class Standard {
      @doubled
      get = () => 1;
    }
    class Legacy {
      get() {
        return 2;
      }
    }
    const { prototype } = Legacy;
    Object.defineProperty(
      prototype,
      "get",
      doubled(prototype, "get", Object.getOwnPropertyDescriptor(prototype, "get")!),
    );
    const Whole = doubled(class extends Legacy {});
    assertEquals(
      [new Standard().get(), new Legacy().get(), new Whole().get(), doubled(() => 5)()],
      [2, 4, 8, 10],
    );
    assertThrows(
      () => doubled(prototype, "name", { get: () => 1 } as never),
      TypeError,
      'Cannot decorate "name"',
    );
  });

  it("resolves a lazy interceptor in each store, and a denied call is no success", async () => {
    const user = model({ me: null as string | null });
    const LoginRequired = intercept<{ paths: string[] }>(({ state, context }) => {
      const current = state(user);
      return {
        intercept: (execute, args) =>
          current.me ? execute(...args) : void context.paths.push("/login"),
      };
    });
    const events: unknown[] = [];
    class Actions {
      @OnSuccess((result) => events.push(result))
      @LoginRequired
      async create(title: string) {
        return await title;
      }
    }
    const factory = action(() => new Actions());
    const [guest, member] = [createStore({ context: { paths: events } }), createStore()];
    member.getModel(user).me = "Ada";
    assertEquals(
      await guest.getActions(factory).create("a").then((result) => [result]),
      [undefined] as unknown[],
    );
    await member.getActions(factory).create("b");
    assertEquals(events, ["/login", "b"]);
    await assertRejects(() => new Actions().create("c"), TypeError, "needs a store");
  });

  it("takes arguments through a function of its own", () => {
    const MaxKnots = (limit: number) =>
      intercept({
        intercept(proceed, [knots, ...rest]) {
          if (knots > limit) throw new RangeError(`${knots} knots is over ${limit}`);
          return proceed(knots, ...rest);
        },
      });
    const sail = MaxKnots(4)((knots: number, to: string) => `${to} at ${knots}`);
    assertEquals(sail(4, "Oslo"), "Oslo at 4");
    assertThrows(() => sail(5, "Oslo"), RangeError, "5 knots is over 4");
  });

  it("wraps every action in the store's interceptors, the first outermost", () => {
    const events: string[] = [];
    const interceptors = [tracer(events, "first"), tracer(events, "second")];
    bind(() => ({ go: tracer(events, "own")(() => 1) }), { defaultOptions: { interceptors } }).go();
    assertEquals(events.slice(0, 3), ["first before ", "second before ", "own before "]);
  });
});

describe("OnError, OnSuccess and Authorized", () => {
  it("swallow an error unless the handler throws, and count neither as a success", async () => {
    const events: unknown[] = [];
    const watched = OnSuccess(() => events.push("success"));
    const rejecting = async () => await fail();
    assertEquals(
      watched(OnError((error) => events.push((error as Error).message))(fail))(),
      undefined as never,
    );
    assertEquals(await watched(OnError(() => "ignored")(rejecting))(), undefined as never);
    await assertRejects(
      () => watched(OnError((error) => Promise.reject(error))(rejecting))(),
      Error,
      "no",
    );
    assertEquals(events, ["no"]);
  });

  it("give undefined for a denied call, by a sync or an async guard", async () => {
    const events: unknown[] = [];
    const guarded = (when: () => boolean | Promise<boolean>) =>
      OnSuccess(() => events.push("success"))(
        Authorized({ when, onDeny: () => events.push("denied") })((): unknown => 1),
      )();
    assertEquals([guarded(() => false), guarded(() => true)], [undefined, 1]);
    assertEquals([
      await guarded(() => Promise.resolve(false)),
      await guarded(() => Promise.resolve(true)),
    ], [undefined, 1]);
    assertEquals(events, ["denied", "success", "denied", "success"]);
  });
});

describe("Validate and Log", () => {
  it("checks arguments by position, and lists every failure", async () => {
    class TodoActions {
      @Validate({
        title: (value) => typeof value === "string" && value.length > 0 || "Title required",
        priority: (value) => [1, 2, 3].includes(value) || "Priority must be 1-3",
      })
      async createTodo(title: string, priority: number) {
        return await `${title} ${priority}`;
      }
    }
    const todos = new TodoActions();
    assertEquals(await todos.createTodo("a", 1), "a 1");
    const error = await assertRejects(() => todos.createTodo("", 9), ValidationError);
    assertEquals([error.name, error.errors], ["ValidationError", {
      title: "Title required",
      priority: "Priority must be 1-3",
    }]);
  });

  it("logs the name, the time, the arguments and the outcome at its level", async () => {
    const lines: unknown[][] = [];
    await withGlobal(
      "console",
      { ...console, warn: (...parts: unknown[]) => lines.push(parts) },
      () => {
        Log("warn")(function save(n: number) {
          return n + 1;
        })(1);
        assertThrows(Log("warn")(fail));
      },
    );
    assertStringIncludes(String(lines[0][0]), "save ended in ");
    assertStringIncludes(String(lines[1][0]), "fail failed in ");
    assertEquals(lines[0].slice(1), [[1], 2]);
  });
});

describe("Debounce and Throttle", () => {
  it("debounces per store, and settles a whole burst with its last call", async () => {
    using time = new FakeTime();
    const ran: string[] = [];
    class Actions {
      @Debounce(300)
      async search(keyword: string) {
        ran.push(keyword);
        return await keyword;
      }
    }
    const [ines, tomas] = [bind(() => new Actions()), bind(() => new Actions())];
    const outcomes = [ines.search("m")];
    time.tick(299);
    outcomes.push(ines.search("map"), tomas.search("boat"));
    time.tick(300);
    assertEquals([await Promise.all(outcomes), ran], [["map", "map", "boat"], ["map", "boat"]]);
  });

  it("rejects a whole burst, and runs a late body as one action", async () => {
    using time = new FakeTime();
    const state = createStore().getModel(model({ n: 0 }));
    const heard: number[] = [];
    state.$subscribe(() => heard.push(state.n));
    const run = Debounce(10)((): unknown => (state.n++, state.n++, fail()));
    const outcomes = Promise.allSettled([run(), run()]);
    time.tick(10);
    assertEquals(heard, [2]);
    assertEquals((await outcomes).map(({ status }) => status), ["rejected", "rejected"]);
  });

  it("throttles on the leading and the trailing edge", async () => {
    using time = new FakeTime();
    const ran: number[] = [];
    const scroll = Throttle(100)((n: number): unknown => (ran.push(n), n));
    const outcomes = [scroll(1), scroll(2), scroll(3)];
    time.tick(100);
    outcomes.push(scroll(4));
    assertEquals([outcomes[0], ran], [1, [1, 3]]);
    time.tick(200);
    assertEquals([await Promise.all(outcomes), scroll(5)], [[1, 3, 3, 4], 5]);
  });

  it("refuses a delay that is none", () => {
    for (
      const make of [
        () => Debounce(-1),
        () => Throttle(NaN),
        () => Retry({ times: 1.5 }),
        () => Retry({ times: 1, delay: 2 ** 31 }),
      ]
    ) {
      assertThrows(make, RangeError);
    }
  });
});

describe("Retry and Queue", () => {
  it("makes times + 1 attempts, with its delay between them", async () => {
    using time = new FakeTime();
    let attempts = 0;
    assertThrows(Retry({ times: 2 })(() => (attempts++, fail())), Error, "no");
    assertEquals(attempts, 3);
    const outcome = Retry({ times: 5, delay: 50 })((): unknown =>
      ++attempts < 5 ? fail() : "done"
    )();
    await time.tickAsync(49);
    assertEquals(attempts, 4);
    await time.tickAsync(1);
    assertEquals(await outcome, "done");
  });

  it("queues calls in order, past a rejection", async () => {
    const server = manual<string>();
    const save = Queue()(server);
    const outcomes = Promise.allSettled([save("a"), save("b"), save("c")]);
    for (const index of [0, 1, 2]) {
      assertEquals(server.calls.map(({ args }) => args[0]), ["a", "b", "c"].slice(0, index + 1));
      server.calls[index][index === 1 ? "resolve" : "reject"]("x");
      await settled();
    }
    assertEquals((await outcomes).map(({ status }) => status), [
      "rejected",
      "fulfilled",
      "rejected",
    ]);
    assertEquals(Queue()(() => 1)(), 1);
  });

  it("drops waiting calls and their timers when the store is reset or destroyed", async () => {
    for (const end of ["reset", "destroy"] as const) {
      const ran: string[] = [];
      const store = createStore();
      const first = manual<void>();
      const actions = store.getActions(action(() => ({
        debounced: OnSuccess(() => ran.push("success"))(
          Debounce(50)((): unknown => ran.push("debounced")),
        ),
        throttled: Throttle(50)((): unknown => void ran.push("throttled")),
        retried: Retry({ times: 3, delay: 50 })((): unknown => (ran.push("retried"), fail())),
        queued: Queue()(() => (ran.push("queued"), first())),
      })));
      const timers = await timersLeftBy(async () => {
        const calls = [
          actions.debounced,
          actions.throttled,
          actions.throttled,
          actions.retried,
          actions.queued,
          actions.queued,
        ];
        const outcomes = Promise.allSettled(calls.map((call) => call()));
        store[end]();
        first.calls[0].resolve();
        assertEquals((await outcomes).filter(({ status }) => status === "rejected").length, 1);
      });
      assertEquals([timers, ran], [0, ["throttled", "retried", "queued"]]);
    }
  });
});
