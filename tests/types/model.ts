import { assertType, type IsExact } from "@std/testing/types";
import { type ApiOf, createStore, defineModel, observeModel, type Plugin } from "@weft/model";
import { createWebStorage, devtool, log, persist } from "@weft/model/plugins";

interface User {
  id: string;
  name: string;
}

const child = defineModel({
  name: "child",
  state: { value: 0 },
  actions: {
    inc() {
      return ++this.value;
    },
  },
});

const parent = defineModel({
  name: "parent",
  state: {
    count: 0,
    users: [] as User[],
    current: null as User | null,
    layout: { gap: 1, dense: false },
  },
  models: [child],
  actions: {
    add(user: User) {
      this.users.push(user);
      this.child.inc();
      this.count = this.quadruple;
      // @ts-expect-error: a view is read-only
      this.double = 1;
      // @ts-expect-error: there is no such field
      this.cuont = 1;
    },
    async load(id: string) {
      this.current = await this.byId(id);
      this.add(this.current);
      this.$queries.byId.invalidate(id);
      return this.current;
    },
  },
  views: {
    double(state) {
      return state.count * 2;
    },
    quadruple() {
      return this.double * 2;
    },
    label() {
      return `${this.child.value} ${this.$isolate((state) => state.current)?.name}`;
    },
    cached() {
      return this.$queries.byId.getData("1");
    },
  },
  queries: {
    all: function (ctx) {
      assertType<IsExact<typeof ctx.signal, AbortSignal>>(true);
      return Promise.resolve([] as User[]);
    },
    byId: (_ctx, id: string) => Promise.resolve({ id, name: "Ada" } as User),
  },
}, ({ model }) => {
  model.setQueryOptions("byId", {
    staleTime: 30_000,
    onData({ api, args, data }) {
      assertType<IsExact<typeof args, [id: string]>>(true);
      api.current = data;
    },
  });
  // @ts-expect-error: there is no such query
  model.setQueryOptions("nope", {});
});

const verbose: Plugin<{ verbose: boolean }> = () => ({ onModel(_name, _model, { store: _ }) {} });
const store = createStore({
  plugins: [[verbose, { verbose: true }], [log], devtool, [persist, {
    key: "app",
    storage: createWebStorage("local"),
    migrate(state, version) {
      assertType<IsExact<typeof version, number>>(true);
      return state;
    },
  }]],
});
// @ts-expect-error: the plugin's option is a boolean
createStore({ plugins: [[verbose, { verbose: "yes" }]] });
// @ts-expect-error: persist needs a key
createStore({ plugins: [[persist, {}]] });

const instance = store.getModel(parent);
assertType<IsExact<typeof instance.count, number>>(true);
assertType<IsExact<typeof instance.quadruple, number>>(true);
assertType<IsExact<typeof instance.label, string>>(true);
assertType<IsExact<typeof instance.cached, User | undefined>>(true);
assertType<IsExact<ReturnType<typeof instance.load>, Promise<User>>>(true);
assertType<IsExact<ReturnType<typeof instance.all>, Promise<User[]>>>(true);
assertType<IsExact<ReturnType<typeof instance.$models.child.inc>, number>>(true);
instance.$patch({ layout: { gap: 2 } });
instance.$queries.byId.setData("1", { id: "1", name: "Ada" });
instance.$queries.byId.cancel();
// @ts-expect-error: an id is a string
instance.byId(1);
// @ts-expect-error: the data must be a user
instance.$queries.byId.setData("1", 5);
// @ts-expect-error: an array is replaced whole
instance.$patch({ users: [{ id: "1" }] });

// @ts-expect-error: a factory must go through action()
store.getActions(() => ({ load() {} }));

const reader = store.getModel(defineModel({
  name: "reader",
  state: { page: 1 },
  queries: {
    current() {
      return Promise.resolve(this.page);
    },
  },
  views: {
    next() {
      return this.page + 1;
    },
  },
}));
assertType<IsExact<ReturnType<typeof reader.current>, Promise<number>>>(true);

declare const api: ApiOf<typeof parent>;
// @ts-expect-error: an API snapshot has no children
api.child;
// @ts-expect-error: an API snapshot is read-only
api.count = 1;

const load = store.resolve(parent.load);
assertType<IsExact<typeof load, typeof instance.load>>(true);
const total = observeModel(instance, (api) => api.double + api.count).get();
assertType<IsExact<typeof total, number>>(true);
