import { assertType, type IsExact } from "@std/testing/types";
import { entity } from "@weft/db/entity";
import { d } from "@weft/db/table";
import { createClient } from "@weft/fetch";
import { createStore, defineModel } from "@weft/model";
import { createChunk } from "@weft/model/chunk";
import { action, model, type Query, query } from "@weft/model/domain";
import type { form } from "@weft/query/form";
import {
  create,
  createContainer,
  StoreProvider,
  useAction,
  useDetachedModel,
  useForm,
  useInfiniteQuery,
  useModel,
  useMutation,
  useQuery,
  useStaticModel,
} from "@weft/react";
import type * as onPreact from "@weft/react";
import * as onReact from "@weft/react/react";
import { createElement } from "react";

const tasks = d.table("tasks", { id: d.serial().primaryKey(), title: d.text() });
const api = createClient({ tasks: entity(tasks) }, { baseURL: "/api" });

const userModel = defineModel({
  name: "user",
  state: { count: 0 },
  actions: {
    save(name: string) {
      return Promise.resolve(name.length);
    },
  },
  views: { double: (state) => state.count * 2 },
  queries: {
    fetchById: (_context, id: string) => Promise.resolve({ id, name: "Ines" }),
    fetchAll: () => Promise.resolve(["Ines"]),
  },
});

export function Models() {
  const user = useModel(userModel);
  assertType<IsExact<typeof user.double, number>>(true);
  // @ts-expect-error: a snapshot is immutable
  user.count = 1;
  const picked = useDetachedModel(userModel, ({ count }) => ({ text: `${count}` }), []);
  assertType<IsExact<typeof picked, { text: string }>>(true);
  const instance = createStore().getModel(userModel);
  const [whole, double] = [useModel(instance), useModel(instance, ({ double }) => double)];
  assertType<IsExact<[typeof whole, typeof double], [typeof user, number]>>(true);
  // @ts-expect-error: a detached model is made from a definition
  useDetachedModel(instance);
  // @ts-expect-error: no such field
  useStaticModel(userModel).cuont;

  const save = useAction(userModel.save, { onSuccess: (size) => size.toFixed() });
  assertType<IsExact<typeof save.data, number | undefined>>(true);
  useAction(user.save).run("Ines");
  // @ts-expect-error: the action takes a name
  save.run(1);
}

export function Queries() {
  const list = useQuery(api.tasks.list());
  assertType<IsExact<NonNullable<typeof list.data>["items"][number]["title"], string>>(true);
  list.error?.status.toFixed();
  const count = useQuery(api.tasks.list(), { select: (it) => it.items.length, suspense: true });
  assertType<IsExact<typeof count.data, number>>(true);
  const maybe = useQuery(Math.random() ? api.tasks.get(1) : null).data?.title;
  assertType<IsExact<typeof maybe, string | undefined>>(true);
  const plain = useQuery({ key: "tides", fetch: () => Promise.resolve(1) }).data;
  assertType<IsExact<typeof plain, number | undefined>>(true);
  // @ts-expect-error: a promise would be made anew in each render
  useQuery(Promise.resolve(1));

  const name = useQuery(userModel.fetchById, ["1"], { select: (it) => it.name }).data;
  assertType<IsExact<typeof name, string | undefined>>(true);
  const all = useQuery(useModel(userModel).$queries.fetchAll, { staleTime: 1 }).data;
  assertType<IsExact<typeof all, string[] | undefined>>(true);
  // @ts-expect-error: the id is a string
  useQuery(userModel.fetchById, [1]);
  // @ts-expect-error: the id is missing
  useQuery(userModel.fetchById);
  // @ts-expect-error: the id is missing from a bound query too
  useQuery(useModel(userModel).fetchById);

  const title = useInfiniteQuery(api.tasks.list()).data?.pages[0].items[0].title;
  assertType<IsExact<typeof title, string | undefined>>(true);
  const users = useInfiniteQuery(userModel.fetchById, {
    initialArgs: ["1"],
    getNextArgs: (last) => last.name ? [last.id] : undefined,
  });
  assertType<IsExact<NonNullable<typeof users.data>["pages"][0]["name"], string>>(true);
}

export function Writes() {
  assertType<IsExact<typeof useForm, typeof form>>(true);
  const add = useMutation(api.tasks.create, {
    optimistic: (change, { title }) =>
      change(api.tasks.list(), (list) => ({ ...list, items: [{ id: 0, title }, ...list.items] })),
  });
  assertType<IsExact<NonNullable<typeof add.data>["id"], number>>(true);
  // @ts-expect-error: a title is text
  add.mutate({ title: 1 });
  const adding = useForm(add.mutateAsync, { onSuccess: (task) => task.id.toFixed() });
  // @ts-expect-error: no such field
  adding.titel;
  useForm(useMutation(api.tasks.update).mutateAsync, { id: 1 }).title.setValue("Mop");
  return (
    <form action={adding.action} method={adding.method} onSubmit={adding.onSubmit} ref={adding.ref}>
      <input name={adding.fields.title} />
    </form>
  );
}

const chunk = createChunk({
  name: "users",
  initialState: {},
  queries: () => ({
    page: { fn: (page: number) => Promise.resolve([page]), type: "query" as const },
    add: { fn: (name: string) => Promise.resolve(name), type: "mutation" as const },
  }),
});

export function Chunks() {
  const { data } = useQuery(chunk.queries.page, 1, { enabled: false });
  assertType<IsExact<typeof data, number[] | undefined>>(true);
  // @ts-expect-error: a page is a number
  useQuery(chunk.queries.page, "1");
  // @ts-expect-error: a name is text
  useMutation(chunk.queries.add).mutate(1);
}

type PostState = { posts: Query<string[]>; current: string | null };
type PostActions = { open(title: string): void; close(): void };
const post = model<PostState>({
  posts: query<string[]>({ initialData: [], queryFn: () => Promise.resolve([]) }),
  current: null,
});
const opening = action<Pick<PostActions, "open">>(() => ({ open() {} }));

export function Domains() {
  const posts = create<PostState, PostActions>(post, { actions: [opening] })((it) => it.posts.data);
  assertType<IsExact<typeof posts, string[]>>(true);
  const { actions } = create(post, { actions: [opening] })();
  actions.open("Hello");
  // @ts-expect-error: no factory has it
  actions.close();
}

const { Provider } = createContainer();
export const app = (
  <StoreProvider context={{}}>
    <Provider>Hello</Provider>
  </StoreProvider>
);

assertType<IsExact<keyof typeof onPreact, keyof typeof onReact>>(true);
// @ts-expect-error: React cannot render a plain object
onReact.StoreProvider({ children: {} });
createElement(onReact.StoreProvider, { devtools: false }, createElement("p"));
export function ReactForm() {
  const { action, method, onSubmit, ref } = onReact.useForm(api.tasks.create);
  const props: import("react").ComponentProps<"form"> = { action, method, onSubmit, ref };
  return createElement("form", props);
}
