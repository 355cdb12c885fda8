// deno-lint-ignore-file verbatim-module-syntax -- JSX uses `h`, which the linter misses.
/** @jsxRuntime classic */
/** @jsx h */
import { assert, assertEquals, assertMatch } from "@std/assert";
import { createStore, defineModel } from "@weft/model";
import { invalidate } from "@weft/query";
import { until } from "../../support/until.ts";
import { boundaryOf, counterModel, manual } from "../fixtures.ts";
import type { Renderer } from "../renderers/renderer.ts";
import { h, idle, testsOf } from "../screen.ts";

export function suspenseCases(renderer: Renderer): void {
  const it = testsOf(renderer);
  const { startTransition, StrictMode, Suspense, useState } = renderer.library;
  const { createContainer, StoreProvider, useAction, useDetachedModel, useModel, useQuery } =
    renderer.weft;
  const Boundary = boundaryOf(renderer);

  function createSky() {
    const [tides, moons] = [manual(), manual()];
    const options = { suspense: true, gcTime: 0 } as const;
    function Sky() {
      const tide = useQuery({ key: "tides", fetch: tides }, options).data;
      return <p>{tide} {useQuery({ key: "moons", fetch: moons }, options).data}</p>;
    }
    const app = (
      <StrictMode>
        <StoreProvider>
          <Boundary onReset={() => invalidate("moons")}>
            <Suspense fallback={<p>Waiting</p>}>
              <Sky />
            </Suspense>
          </Boundary>
        </StoreProvider>
      </StrictMode>
    );
    return { tides, moons, app };
  }

  it("holds what a suspended render read, though retention is 0", async (screen) => {
    const { tides, moons, app } = createSky();
    await screen.render(app);
    await tides.answer(0, "high");
    await screen.shows("Waiting");
    await moons.answer(0, "full");
    await screen.shows("high full");
    assertEquals([tides.calls.length, moons.calls.length], [1, 1]);
    invalidate("moons");
    await screen.shows("high full");
    await moons.answer(1, "new");
    await screen.shows("high new");
  });

  it("throws a failure to the boundary, where it stays until reset", async (screen) => {
    const { tides, moons, app } = createSky();
    await screen.render(app);
    await tides.answer(0, "high");
    await moons.fail(0, "Cloudy");
    await screen.shows("Cloudy");
    assertEquals([tides.calls.length, moons.calls.length], [1, 1]);
    screen.logged.length = 0;
    await screen.click();
    await moons.answer(1, "full");
    await screen.shows("high full");
  });

  it("does not fetch for ever when the provider is inside the boundary", async (screen) => {
    let fetches = 0;
    const fetch = () => (fetches++, Promise.resolve("high"));
    const Tides = () => <p>{useQuery({ key: "tides", fetch }, { suspense: true }).data}</p>;
    await screen.render(
      <Boundary>
        <Suspense fallback={null}>
          <StoreProvider>
            <Tides />
          </StoreProvider>
        </Suspense>
      </Boundary>,
    );
    await until(() => screen.text);
    // Preact keeps the state of the components above the one that suspends.
    assertMatch(screen.text, renderer.name === "Preact" ? /^high$/ : /Put a <Suspense> inside/);
    assert(fetches < 100);
    screen.logged.length = 0;
  });

  it("throws a selector's failure to the boundary, not to the action's caller", async (screen) => {
    const store = createStore();
    const Count = () =>
      useModel(counterModel, ({ count }) => {
        if (count > 0) throw new Error("Too many");
        return count;
      });
    await screen.render(
      <StoreProvider store={store}>
        <Boundary>
          <Count />
        </Boundary>
      </StoreProvider>,
    );
    store.getModel(counterModel).increment();
    await screen.shows("Too many");
    screen.logged.length = 0;
  });

  it("keeps a detached model and a running action while Suspense hides them", async (screen) => {
    const [fetch, save] = [manual(), manual()];
    function Draft() {
      const counter = useDetachedModel(counterModel);
      const { run, data } = useAction(save, { pendingDelay: 0 });
      return <a onClick={() => (counter.increment(), run())}>{counter.count}{data}</a>;
    }
    const Tides = ({ at }: { at: string }) => (
      <p>{useQuery({ key: at, fetch }, { suspense: true }).data}</p>
    );
    const show = (at: string) =>
      screen.render(
        <StoreProvider>
          <Suspense fallback={<p>Waiting</p>}>
            <Draft />
            <Tides at={at} />
          </Suspense>
        </StoreProvider>,
      );
    await show("Brest");
    await fetch.answer(0, "high");
    await screen.shows("0high");
    await screen.click("a");
    await show("Cork");
    await screen.shows("Waiting");
    await save.answer(0, "saved");
    await fetch.answer(1, "low");
    await screen.shows("1savedlow");
  });

  const Activity = Reflect.get(renderer.library, "Activity");
  if (renderer.name === "React 19") {
    it("keeps the state that <Activity> hides, and catches up when shown", async (screen) => {
      const fetch = manual();
      function Tides() {
        const { count, increment } = useModel(counterModel);
        return <a onClick={() => increment()}>{count}{useQuery({ key: "tides", fetch }).data}</a>;
      }
      const show = (mode: string) =>
        screen.render(
          <Activity mode={mode}>
            <StoreProvider>
              <Tides />
            </StoreProvider>
          </Activity>,
        );
      await show("visible");
      await fetch.answer(0, "high");
      await screen.click("a");
      await screen.shows("1high");
      await show("hidden");
      await idle();
      invalidate("tides");
      await idle();
      assertEquals(fetch.calls.length, 1);
      await show("visible");
      await fetch.answer(1, "low");
      await screen.click("a");
      await screen.shows("2low");
    });
  }

  it("destroys a store whose provider is removed while Suspense hides it", async (screen) => {
    let destroyed = 0;
    const { Provider } = createContainer({ plugins: [() => ({ onDestroy: () => destroyed++ })] });
    const never = new Promise(() => {});
    function Stall({ stalls }: { stalls: boolean }) {
      if (stalls) throw never;
      return <p>Ready</p>;
    }
    const show = (stalls: boolean) =>
      screen.render(
        <Suspense fallback={<p>Waiting</p>}>
          <Provider />
          <Stall stalls={stalls} />
        </Suspense>,
      );
    await show(false);
    await show(true);
    await screen.shows("Waiting");
    assertEquals(destroyed, 0);
    await screen.unmount();
    assertEquals(destroyed, 1);
  });

  it("keeps the old query live while a transition waits for the new one", async (screen) => {
    const [fetch, store] = [manual(), createStore()];
    function Tides({ at }: { at: string }) {
      const { count } = useModel(counterModel);
      return <p>{count} {useQuery({ key: at, fetch }, { suspense: true }).data}</p>;
    }
    function Ports() {
      const [at, setAt] = useState("Brest");
      return (
        <a onClick={() => startTransition(() => setAt("Cork"))}>
          <Suspense fallback={<p>Waiting</p>}>
            <Tides at={at} />
          </Suspense>
        </a>
      );
    }
    await screen.render(
      <StoreProvider store={store}>
        <Ports />
      </StoreProvider>,
    );
    await fetch.answer(0, "high");
    await screen.shows("0 high");
    await screen.click("a");
    store.getModel(counterModel).increment();
    store.queryClient.setData("Brest", "ebbing");
    // Preact runs a transition as any other update.
    await screen.shows(renderer.name === "Preact" ? "Waiting" : "1 ebbing");
    await fetch.answer(1, "low");
    await screen.shows("1 low");
    assertEquals(fetch.calls.length, 2);
    await screen.unmount();
    store.destroy();
  });

  it("commits no torn values when a model changes during a transition", async (screen) => {
    const store = createStore();
    const clockModel = defineModel({ name: "clock", state: { tick: 0 } });
    const commits: string[] = [];
    function Cell({ index }: { index: number }) {
      const { tick } = useModel(clockModel);
      if (index === 1) queueMicrotask(() => store.getModel(clockModel).$patch({ tick: 1 }));
      // Long enough for React to yield between cells.
      for (const end = performance.now() + 6; performance.now() < end;);
      return <i>{tick}</i>;
    }
    function Cells() {
      const [length, setLength] = useState(0);
      renderer.library.useLayoutEffect(() => void commits.push(screen.text));
      return (
        <a onClick={() => startTransition(() => setLength(4))}>
          {Array.from({ length }, (_, index) => <Cell key={index} index={index} />)}
        </a>
      );
    }
    await screen.render(
      <StoreProvider store={store}>
        <Cells />
      </StoreProvider>,
    );
    await screen.click("a");
    await screen.shows("1111");
    await idle();
    assert(commits.every((text) => new Set(text).size <= 1), commits.join());
  });
}
