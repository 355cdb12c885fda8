import { assertType, type IsExact } from "@std/testing/types";
import { createStore } from "@weft/model";
import { combineQueries, createChunk } from "@weft/model/chunk";
import {
  action,
  Debounce,
  keepPreviousData,
  type Model,
  model,
  observeDomain,
  persist,
  type Query,
  query,
} from "@weft/model/domain";

interface Post {
  id: string;
}
declare function findAll(id?: string | null): Promise<Post[]>;

interface PostState {
  posts: Query<Post[]>;
  comments: Query<Post[], string>;
  trending: Query.Infinite<Post[]>;
  messages: Query.Realtime<Post[]>;
  detail: Query.Suspense<Post | null>;
  feed: Query.SuspenseInfinite<Post[]>;
  theme: "light" | "dark";
  current: Post | null;
}

const post: Model<PostState> = model<PostState>({
  posts: query<Post[]>({
    initialData: [],
    queryFn: () => findAll(),
    placeholderData: keepPreviousData,
  }),
  comments: query<Post[], string>({ initialData: [], queryFn: (id) => findAll(id) }),
  trending: query.infinite<Post[]>({
    initialData: [],
    queryFn: (_, { state }) => findAll(state.cursor),
  }),
  messages: query.realtime<Post[]>({
    initialData: [],
    queryFn: (room) => findAll(room),
    subscribe: ({ update }) => (update((previous) => [...previous]), () => {}),
  }),
  detail: query<Post | null>({ initialData: null, queryFn: () => ({ id: "1" }), suspense: true }),
  feed: query.infinite<Post[]>({
    initialData: [],
    queryFn: async () => ({ data: await findAll(), cursor: null }),
    suspense: true,
  }),
  theme: persist({ key: "theme", defaultValue: "light" }),
  current: null,
});

const store = createStore();
const state = store.getModel(post);
assertType<IsExact<typeof state.detail.data, Post>>(true);
// @ts-expect-error: the argument is a string
state.comments.query(1);
// @ts-expect-error: only an infinite field has pages
state.posts.nextFetch();
// @ts-expect-error: flags are read-only
state.posts.isLoading = true;

const inferred = store.getModel(model({
  name: "",
  theme: persist({ key: "theme", defaultValue: "light" }),
  notes: query({
    initialData: [],
    queryFn: () => findAll(),
    refetchInterval: (_, error) => error ? false : 5000,
  }),
}, {
  derive: (state) => ({ length: () => state.name.length }),
  rules: { name: (value) => value.length > 0 || "Required" },
}));
assertType<IsExact<typeof inferred.notes.data, Post[]>>(true);
assertType<IsExact<typeof inferred.length, number>>(true);
inferred.theme = "dark";
// @ts-expect-error: a derived field is read-only
inferred.length = 1;
// @ts-expect-error: a rule needs a field
model({ a: 1 }, { rules: { b: () => true } });

const search = action(() => ({ search: Debounce(300)((keyword: string) => findAll(keyword)) }));
const clear = action(() => ({ clear() {} }));
const { actions } = observeDomain(store, post, [search, clear]).get();
assertType<IsExact<typeof actions.search, (keyword: string) => Promise<Post[]>>>(true);
actions.clear();

const chunk = createChunk({
  name: "posts",
  initialState: { filter: "" },
  actions: (self) => ({ clear: () => self.actions.setFilter("") }),
  asyncActions: () => ({ load: findAll }),
  views: (self) => ({ size: () => self.filter.length }),
  queries: (self) => ({
    page: { type: "query", fn: (page: number) => findAll(self.filter + page) },
    save: { type: "mutation", fn: (post: Post) => Promise.resolve(post.id) },
    feed: {
      type: "infiniteQuery",
      fn: (cursor: string) => findAll(cursor),
      initialPageParam: "",
      getNextPageParam: (last) => last.at(-1)?.id,
    },
  }),
});
assertType<IsExact<ReturnType<typeof chunk.queries.page>, Promise<Post[]>>>(true);
assertType<IsExact<typeof chunk.queries.save.state.data, string | undefined>>(true);
assertType<IsExact<ReturnType<typeof chunk.queries.feed.getState>["pages"], Post[][]>>(true);
assertType<IsExact<ReturnType<typeof chunk.selectors.size>, number>>(true);
assertType<IsExact<typeof chunk.isLoading.load, boolean>>(true);
// @ts-expect-error: the filter is a string
chunk.actions.setFilter(1);
// @ts-expect-error: a page is a number
chunk.queries.page("1");
// @ts-expect-error: only fields can be persisted
createChunk({ name: "a", initialState: { b: 1 }, persist: ["c"] });

const combined = createChunk({
  name: "app",
  initialState: {},
  queries: combineQueries({
    a: () => ({ one: { type: "query", fn: () => 1 } }),
    b: () => ({ two: { type: "mutation", fn: () => "2" } }),
  }),
});
assertType<IsExact<ReturnType<typeof combined.queries.two>, Promise<string>>>(true);
