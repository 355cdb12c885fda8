// deno-lint-ignore-file verbatim-module-syntax -- JSX uses `h`, which the linter misses.
/** @jsxRuntime classic */
/** @jsx h */
import { assertEquals, assertNotStrictEquals } from "@std/assert";
import { type ApiOf, createStore, defineModel } from "@weft/model";
import type { ComponentChildren } from "preact";
import { counterModel } from "../fixtures.ts";
import type { Renderer } from "../renderers/renderer.ts";
import { h, idle, type Screen, testsOf } from "../screen.ts";

export function modelCases(renderer: Renderer): void {
  const it = testsOf(renderer);
  const { memo, StrictMode } = renderer.library;
  const { StoreProvider, useDetachedModel, useModel, useStaticModel } = renderer.weft;

  async function show(screen: Screen, children: ComponentChildren) {
    const store = createStore();
    await screen.render(<StoreProvider store={store}>{children}</StoreProvider>);
    return store.getModel(counterModel);
  }

  it("renders only when state or a view that was read changes", async (screen) => {
    const renders: string[] = [];
    const Double = () => (renders.push("double"), useModel(counterModel).double);
    const Label = () => (renders.push("label"), useModel(counterModel).label);
    const counter = await show(
      screen,
      <p>
        <Double />
        <Label />
      </p>,
    );
    counter.increment();
    await screen.shows("2sheep");
    counter.rename("goats");
    await screen.shows("2goats");
    counter.rename("goats");
    await idle();
    assertEquals(renders, ["double", "label", "double", "label"]);
  });

  it("gives a handler the present value of what no render read", async (screen) => {
    let seen;
    function Button() {
      const counter = useModel(counterModel);
      return <button type="button" onClick={() => seen = counter.label}>{counter.count}</button>;
    }
    (await show(screen, <Button />)).rename("goats");
    await screen.click();
    assertEquals(seen, "goats");
  });

  it("hands out snapshots that keep their values and get past memo", async (screen) => {
    const snapshots: ApiOf<typeof counterModel>[] = [];
    const Child = memo(({ counter }: { counter: ApiOf<typeof counterModel> }) => {
      snapshots.push(counter);
      return <p>{counter.count}</p>;
    });
    const Parent = () => <Child counter={useModel(counterModel)} />;
    (await show(screen, <Parent />)).increment();
    await screen.shows("1");
    assertNotStrictEquals(snapshots[0], snapshots[1]);
    assertEquals(snapshots.map(({ count }) => count), [0, 1]);
  });

  it("needs no wrapper for a selector that builds objects and arrays", async (screen) => {
    let renders = 0;
    function Picked() {
      renders++;
      const { count, increment } = useModel(
        counterModel,
        (it) => ({ count: it.count, increment: it.increment }),
        [],
      );
      const long = useModel(counterModel, (it) => it.tags.filter((tag) => tag.length > 1));
      const none = useModel(counterModel, (it) => it.label === "" ? it.tags : []);
      return <a onClick={() => increment()}>{count}{long}{none}</a>;
    }
    const counter = await show(screen, <Picked />);
    counter.$patch({ label: "goats", tags: ["c", "bb"] });
    await idle();
    assertEquals(renders, 1);
    await screen.click("a");
    await screen.shows("1bb");
    assertEquals(renders, 2);
  });

  it("takes a new selector when its deps change, or always without deps", async (screen) => {
    function Tag({ index }: { index: number }) {
      const pick = (it: ApiOf<typeof counterModel>) => it.tags[index];
      const [kept, keyed] = [
        useModel(counterModel, pick, []),
        useModel(counterModel, pick, [index]),
      ];
      return [kept, keyed, useModel(counterModel, pick)].join();
    }
    await screen.render(
      <StoreProvider>
        <Tag index={0} />
      </StoreProvider>,
    );
    await screen.render(
      <StoreProvider>
        <Tag index={1} />
      </StoreProvider>,
    );
    await screen.shows("a,bb,bb");
  });

  it("renders one row of 1,000, and survives a row's removal", async (screen) => {
    const sheetModel = defineModel({
      name: "sheet",
      state: { rows: Array.from({ length: 1000 }, () => ({ mark: "" })) },
      actions: {
        mark(index: number) {
          this.rows[index].mark = "x";
        },
        shorten() {
          this.rows.length = 10;
        },
      },
    });
    const rendered: (number | string)[] = [];
    function Row({ index }: { index: number }) {
      rendered.push(index);
      return <li>{useModel(sheetModel, (it) => it.rows[index].mark)}</li>;
    }
    function Sheet() {
      rendered.push("sheet");
      const length = useModel(sheetModel, (it) => it.rows.length);
      return <ul>{Array.from({ length }, (_, index) => <Row key={index} index={index} />)}</ul>;
    }
    const store = createStore();
    await screen.render(
      <StoreProvider store={store}>
        <Sheet />
      </StoreProvider>,
    );
    rendered.length = 0;
    store.getModel(sheetModel).mark(500);
    await screen.shows("x");
    assertEquals(rendered, [500]);
    store.getModel(sheetModel).shorten();
    await screen.shows("");
    assertEquals(screen.element.querySelectorAll("li").length, 10);
  });

  it("gives each component a detached model of its own, with no provider", async (screen) => {
    function Own() {
      const counter = useDetachedModel(counterModel);
      return <button type="button" onClick={() => counter.increment()}>{counter.count}</button>;
    }
    await screen.render(
      <StrictMode>
        <Own />
        <Own />
      </StrictMode>,
    );
    await screen.click();
    await screen.click();
    await screen.shows("20");
  });

  it("follows an instance with no provider, and lets go of it for another", async (screen) => {
    const [first, second] = [createStore(), createStore()].map((it) => it.getModel(counterModel));
    let renders = 0;
    function Count({ counter }: { counter: typeof first }) {
      renders++;
      return <p>{useModel(counter).count}/{useModel(counter, ({ double }) => double, [])}</p>;
    }
    await screen.render(<Count counter={first} />);
    first.increment();
    await screen.shows("1/2");
    await screen.render(<Count counter={second} />);
    await screen.shows("0/0");
    first.increment();
    second.rename("goats");
    await idle();
    assertEquals(renders, 3);
  });

  it("never renders for a static model, whose values stay current", async (screen) => {
    const seen: ApiOf<typeof counterModel>[] = [];
    function Still() {
      seen.push(useStaticModel(counterModel));
      return <a onClick={() => seen[0].increment()}>{seen[0].count}</a>;
    }
    await show(screen, <Still />);
    await screen.click("a");
    assertEquals([screen.text, seen.length, seen[0].count], ["0", 1, 1]);
  });
}
