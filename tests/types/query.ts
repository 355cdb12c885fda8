import { assertType, type IsExact } from "@std/testing/types";
import { entity } from "@weft/db/entity";
import { d } from "@weft/db/table";
import { createClient, type FetchError } from "@weft/fetch";
import {
  invalidate,
  mutation,
  paged,
  pagedQuery,
  query,
  QueryClient,
  QueryObserver,
  type QueryResult,
} from "@weft/query";

const tasks = d.table("tasks", { id: d.serial().primaryKey(), title: d.text() });
const api = createClient({ tasks: entity(tasks) }, { baseURL: "/api" });
const client = new QueryClient();
type Task = { id: number; title: string };

// Descriptors bring their data and error types.
const task = query(api.tasks.get(1), {
  refetchInterval: (task) => task?.title === "done" ? false : 1000,
});
assertType<IsExact<typeof task.data, Task | undefined>>(true);
assertType<IsExact<typeof task.error, FetchError | undefined>>(true);
// @ts-expect-error: initial data must be a task
query(api.tasks.get(1), { initialData: { id: "1" } });
// @ts-expect-error: the store holds something else
query(api.tasks.get(1), { cache: new Map<string, string>() });
// @ts-expect-error: properties are read-only
task.data = undefined;
// @ts-expect-error: a promise cannot be fetched again
query(Promise.resolve(1));

// So do specs, and thunks of each kind.
const spec = query({ key: "a", fetch: ({ signal }) => Promise.resolve(signal.aborted) });
assertType<IsExact<typeof spec, QueryResult<boolean>>>(true);
const lazy = query(() => task.data ? api.tasks.get(task.data.id) : null);
assertType<IsExact<typeof lazy, typeof task>>(true);
const guarded = query(() => task.data && api.tasks.get(task.data.id));
assertType<IsExact<typeof guarded, typeof task>>(true);
const promised = query(({ signal }) => fetch("/a", { signal }).then((response) => response.text()));
assertType<IsExact<typeof promised.data, string | undefined>>(true);

// The client
const cached = client.getData(api.tasks.get(1));
assertType<IsExact<typeof cached, Task | undefined>>(true);
const fetched = await client.fetch(api.tasks.list());
assertType<IsExact<typeof fetched.items, Task[]>>(true);
client.setData(api.tasks.get(1), (task) => ({ ...task!, title: "new" }));
// @ts-expect-error: a task has a title
client.setData(api.tasks.get(1), { id: 1 });
client.setData(api.tasks.get(1), (task) => task && { ...task, title: "new" });
// @ts-expect-error: an entry is ended only by its client
client.entry("a").dispose();
// @ts-expect-error: a spec is changed only by naming the entry again
client.entry("a").spec.key = "b";
invalidate(api.tasks.list());
invalidate("task-list", { client });
// @ts-expect-error: it needs to know what
invalidate();

// Pages
const list = pagedQuery(api.tasks.list({ limit: 10 }), { live: true });
assertType<IsExact<NonNullable<typeof list.data>["pages"][0]["items"], Task[]>>(true);
assertType<IsExact<typeof list.error, FetchError | undefined>>(true);
// @ts-expect-error: one row has no pages
paged(api.tasks.get(1));
const feed = pagedQuery({
  key: "feed",
  initialPageParam: 0,
  fetchPage: (page) => Promise.resolve({ next: page + 1 }),
  getNextPageParam: (last) => last.next,
});
assertType<IsExact<NonNullable<typeof feed.data>["pageParams"], number[]>>(true);

// Mutations take the function's arguments, and unwrap its Result.
const create = mutation(api.tasks.create, {
  optimistic(change, input) {
    change(
      api.tasks.list(),
      (list) => ({ ...list, items: [...list.items, { id: -1, title: input.title }] }),
      (list, saved) => ({ ...list, items: [...list.items, saved] }),
    );
    // @ts-expect-error: a guess must give a list
    change(api.tasks.list(), (list) => list.items);
  },
  onSuccess: (saved, input) => saved.title === input.title,
});
assertType<IsExact<typeof create.data, Task | undefined>>(true);
// @ts-expect-error: tasks have no such field
create.mutate({ titel: "x" });
const sum = await mutation((a: number, b: number) => Promise.resolve(a + b)).mutateAsync(1, 2);
assertType<IsExact<typeof sum, number>>(true);

const title = new QueryObserver<Task, string>(client).read(api.tasks.get(1), {
  select: (task) => task.title,
});
assertType<IsExact<typeof title.data, string | undefined>>(true);
