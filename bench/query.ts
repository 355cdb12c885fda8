import { effect } from "@preact/signals-core";
import { notifyManager, QueryClient as TanStackClient, QueryObserver } from "@tanstack/query-core";
import { query, QueryClient, queryKey } from "@weft/query";
import { bundleSize } from "../tools/bundle.ts";
import { Suite } from "./harness.ts";

const SIZE = 10_000;
const PEER = "TanStack Query";

const suite = new Suite(
  "query",
  "Each cache holds 10,000 entries, and each operation goes to the next of them. Keys are ready " +
    "in each library's own form (a string; an array, which TanStack Query hashes on every call), " +
    "except where the workload builds them from arguments. Neither library shares structure in " +
    "setData here. An invalidation is timed with the write that makes its entry fresh again, " +
    "and uses TanStack Query's exact match. Sizes are minified and gzipped, with signals.",
);

interface Todo {
  id: number;
  version: number;
}

const ids = Array.from({ length: SIZE }, (_, id) => id);
const argsOf = (id: number) => ({ id, workspace: "alder" });
const strings = ids.map((id) => queryKey("todo", [argsOf(id)]));
const arrays = ids.map((id) => ["todo", argsOf(id)]);

function filledCaches() {
  const defaults = { staleTime: Infinity, gcTime: 3_600_000 };
  const weft = new QueryClient(defaults);
  const peer = new TanStackClient({
    defaultOptions: { queries: { ...defaults, gcTime: Infinity, structuralSharing: false } },
  });
  for (const id of ids) {
    weft.setData(strings[id]!, { id, version: 0 });
    peer.setQueryData(arrays[id]!, { id, version: 0 });
  }
  return { weft, peer };
}

/** Makes an operation that visits the entries in turn, each time with a new version of the row. */
function inTurn(visit: (id: number, version: number) => unknown): () => unknown {
  let version = 0;
  return () => visit(++version % SIZE, version);
}

const { weft, peer } = filledCaches();
const target = (atLeast: number) => [{ peer: PEER, atLeast }];

await suite.compare({
  workload: "cached read",
  targets: target(3),
  contestants: {
    Weft: inTurn((id) => weft.getData(strings[id]!)),
    [PEER]: inTurn((id) => peer.getQueryData(arrays[id]!)),
  },
});

await suite.compare({
  workload: "cached read, building the key from arguments",
  contestants: {
    Weft: inTurn((id) => weft.getData(queryKey("todo", [argsOf(id)]))),
    [PEER]: inTurn((id) => peer.getQueryData(["todo", argsOf(id)])),
  },
});

await suite.compare({
  workload: "setData",
  targets: target(5),
  contestants: {
    Weft: inTurn((id, version) => weft.setData(strings[id]!, { id, version })),
    [PEER]: inTurn((id, version) => peer.setQueryData(arrays[id]!, { id, version })),
  },
  outcome: (_, name) => name === PEER ? peer.getQueryData(arrays[1]!) : weft.getData(strings[1]!),
});

await suite.compare({
  workload: "invalidating 1 key of 10,000",
  targets: target(100),
  contestants: {
    Weft: inTurn((id, version) => {
      weft.setData(strings[id]!, { id, version });
      weft.invalidate(strings[id]!);
      return weft.entry(strings[id]!).state.isInvalidated;
    }),
    [PEER]: inTurn((id, version) => {
      peer.setQueryData(arrays[id]!, { id, version });
      peer.invalidateQueries({ queryKey: arrays[id]!, exact: true });
      return peer.getQueryState(arrays[id]!)!.isInvalidated;
    }),
  },
});

if (suite.selects("setData with a subscriber")) {
  // TanStack Query would otherwise set a timer for each batch of notifications.
  notifyManager.setScheduler((notify) => notify());
  let shown: Todo | undefined;
  const view = query<Todo>({ key: strings[0]! }, { client: weft });
  effect(() => void (shown = view.data));
  new QueryObserver<Todo>(peer, { queryKey: arrays[0]!, notifyOnChangeProps: ["data"] })
    .subscribe(({ data }) => shown = data);
  await suite.compare({
    workload: "setData with a subscriber",
    contestants: {
      Weft: inTurn((_, version) => (weft.setData(strings[0]!, { id: 0, version }), shown)),
      [PEER]: inTurn((_, version) => (peer.setQueryData(arrays[0]!, { id: 0, version }), shown)),
    },
  });
}

const sizes = [
  ["size of query", "query", "QueryClient, QueryObserver", 7],
  [
    "size with invalidate, mutation, paging and hydration",
    "query, invalidate, mutation, pagedQuery, hydrate, QueryClient",
    "QueryClient, QueryObserver, MutationObserver, InfiniteQueryObserver, hydrate",
  ],
] as const;

for (const [workload, own, theirs, atMost] of sizes) {
  if (!suite.selects(workload)) continue;
  const resolveDir = import.meta.dirname;
  const values = {
    Weft: await bundleSize(`export { ${own} } from "@weft/query"`),
    [PEER]: await bundleSize(`export { ${theirs} } from "@tanstack/query-core"`, { resolveDir }),
  };
  suite.record({ workload, unit: "kB", values, atMost });
}

suite.finish();
