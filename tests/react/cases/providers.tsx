// deno-lint-ignore-file verbatim-module-syntax -- JSX uses `h`, which the linter misses.
/** @jsxRuntime classic */
/** @jsx h */
import { assert, assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import { createStore, defineModel, type Store } from "@weft/model";
import { getDefaultClient } from "@weft/query";
import { counterModel, manual } from "../fixtures.ts";
import type { Renderer } from "../renderers/renderer.ts";
import { h, testsOf, watchTimers } from "../screen.ts";

export function providerCases(renderer: Renderer): void {
  const it = testsOf(renderer);
  const { StrictMode } = renderer.library;
  const { createContainer, StoreProvider, useAction, useModel, useQuery, useStore } = renderer.weft;

  function Counter() {
    const counter = useModel(counterModel);
    return <button type="button" onClick={() => counter.increment()}>{counter.count}</button>;
  }

  it("names the fix when there is no provider", async () => {
    await Promise.resolve();
    const container = createContainer();
    const Shared = () => container.useSharedModel(counterModel).count;
    const Ref = () => useAction(counterModel.increment).isIdle;
    const { renderToString } = renderer;
    assertThrows(() => renderToString(<Counter />), Error, "Wrap the component in <StoreProvider>");
    assertThrows(() => renderToString(<Ref />), Error, "Cannot call useAction: there is no store");
    const wrongProvider = (
      <StoreProvider>
        <Shared />
      </StoreProvider>
    );
    assertThrows(() => renderToString(wrongProvider), Error, "its container's <Provider>");
    const both = <StoreProvider store={createStore()} options={{}} />;
    assertThrows(() => renderToString(both), TypeError, "Pass them to createStore");
  });

  it("keeps a container's state apart from the app's and from its twin's", async (screen) => {
    const { Provider, useSharedModel, useStaticModel } = createContainer({
      initialState: { counter: { count: 5 } },
    });
    function Shared() {
      const { increment } = useStaticModel(counterModel);
      return <a onClick={() => increment()}>{useSharedModel(counterModel).count}</a>;
    }
    await screen.render(
      <StoreProvider>
        <Provider>
          <Shared />
          <Counter />
        </Provider>
        <Provider>
          <Shared />
        </Provider>
      </StoreProvider>,
    );
    await screen.click("a");
    await screen.shows("605");
  });

  it("follows another store, and destroys none that it was given", async (screen) => {
    const [first, second] = [1, 2].map((count) =>
      createStore({ initialState: { counter: { count } } })
    );
    await screen.render(
      <StoreProvider store={first}>
        <Counter />
      </StoreProvider>,
    );
    await screen.render(
      <StoreProvider store={second}>
        <Counter />
      </StoreProvider>,
    );
    await screen.click();
    await screen.shows("3");
    assertStrictEquals(getDefaultClient(), second.queryClient);
    await screen.unmount();
    assertEquals([first.destroyed, second.destroyed], [false, false]);
    assertEquals(first.getModel(counterModel).count, 1);
  });

  it("keeps its store under StrictMode, and leaves nothing after unmount", async (screen) => {
    const [fetch, slow] = [manual(), manual()];
    const slowModel = defineModel({ name: "slow", state: {}, actions: { wait: () => slow() } });
    const stores = new Set<Store>();
    function Busy() {
      stores.add(useStore());
      const { run } = useAction(slowModel.wait, { pendingDelay: 60_000 });
      const { data, refetch } = useQuery({ key: "tides", fetch }, {
        refetchInterval: 60_000,
        staleTime: 60_000,
      });
      return <a onClick={() => (run(), refetch())}>{data}</a>;
    }
    const outside = getDefaultClient();
    const timers = watchTimers();
    try {
      await screen.render(
        <StrictMode>
          <StoreProvider>
            <Counter />
            <Busy />
          </StoreProvider>
        </StrictMode>,
      );
      await fetch.answer(0, "high");
      await screen.click();
      await screen.shows("1high");
      await screen.click("a");
      const [store] = stores;
      assertEquals([stores.size, store.destroyed, timers.pending > 0], [1, false, true]);
      await screen.unmount();
      assert(store.destroyed);
      assert((fetch.calls[1].args[0] as { signal: AbortSignal }).signal.aborted);
      assertEquals(timers.pending, 0);
      assertStrictEquals(getDefaultClient(), outside);
    } finally {
      timers.restore();
    }
  });

  it("stops running a selector once its component is gone", async (screen) => {
    const store = createStore();
    let runs = 0;
    const Count = () => useModel(counterModel, (it) => (runs++, it.count));
    await screen.render(
      <StrictMode>
        <StoreProvider store={store}>
          <Count />
        </StoreProvider>
      </StrictMode>,
    );
    await screen.unmount();
    runs = 0;
    store.getModel(counterModel).increment();
    assertEquals(runs, 0);
  });

  it("connects the outermost store to Redux DevTools unless told not to", async (screen) => {
    let connections = 0;
    const connection = { init() {}, send() {}, subscribe: () => () => {}, unsubscribe() {} };
    const extension = { connect: () => (connections++, connection) };
    Object.assign(globalThis, { __REDUX_DEVTOOLS_EXTENSION__: extension });
    try {
      await screen.render(
        <StoreProvider devtools={false}>
          <Counter />
        </StoreProvider>,
      );
      await screen.unmount();
      assertEquals(connections, 0);
      await screen.render(
        <StoreProvider>
          <StoreProvider>
            <Counter />
          </StoreProvider>
        </StoreProvider>,
      );
      assertEquals(connections, 1);
    } finally {
      Reflect.deleteProperty(globalThis, "__REDUX_DEVTOOLS_EXTENSION__");
    }
  });
}
