// deno-lint-ignore-file verbatim-module-syntax -- JSX uses `h`, which the linter misses.
/** @jsxRuntime classic */
/** @jsx h */
import { assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import { defineModel } from "@weft/model";
import type { UseActionOptions, UseActionResult } from "@weft/react";
import { counterModel, manual } from "../fixtures.ts";
import type { Renderer } from "../renderers/renderer.ts";
import { h, idle, type Screen, testsOf } from "../screen.ts";

export function actionCases(renderer: Renderer): void {
  const it = testsOf(renderer);
  const { StrictMode } = renderer.library;
  const { StoreProvider, useAction, useModel, useMutation, useQuery } = renderer.weft;

  async function showSaveButton(screen: Screen, options: UseActionOptions<string>) {
    const save = manual();
    const formModel = defineModel({ name: "form", state: {}, actions: { submit: () => save() } });
    const results: UseActionResult<[], string>[] = [];
    function SaveButton() {
      const result = useAction(formModel.submit, options);
      results.push(result);
      const { run, isPending, isError, error, data } = result;
      return (
        <button type="button" onClick={() => run()}>
          {isPending ? "Saving" : isError ? String(error) : data ?? "Save"}
        </button>
      );
    }
    await screen.render(
      <StrictMode>
        <StoreProvider>
          <SaveButton />
        </StoreProvider>
      </StrictMode>,
    );
    // React 18's StrictMode throws its first render away, hooks and all.
    results.splice(0, results.length - 1);
    return { save, results };
  }

  it("shows an action as pending after the delay, then its outcome", async (screen) => {
    const heard: unknown[] = [];
    const { save, results } = await showSaveButton(screen, {
      pendingDelay: 5,
      onSuccess: (data) => heard.push(data),
      onError: (error) => heard.push(String(error)),
      onSettled: () => heard.push("settled"),
    });
    await screen.click();
    await screen.shows("Saving");
    await save.fail(0, "Full");
    await screen.shows("Error: Full");
    await screen.click();
    await save.answer(1, "Saved");
    await screen.shows("Saved");
    assertEquals(heard, ["Error: Full", "settled", "Saved", "settled"]);
    assertStrictEquals(results[0].run, results.at(-1)!.run);
    results[0].reset();
    await screen.shows("Save");
  });

  it("lets only the latest run show or call back, while each settles", async (screen) => {
    const heard: unknown[] = [];
    const onSettled = (data?: string) => heard.push(data);
    const { save, results } = await showSaveButton(screen, { pendingDelay: 60_000, onSettled });
    const { runAsync } = results[0];
    const [first, second] = [assertRejects(() => runAsync(), Error, "Late"), runAsync()];
    await idle();
    assertEquals(screen.text, "Save");
    await save.answer(1, "Second");
    await save.fail(0, "Late");
    await first;
    assertEquals([await second, screen.text, heard], ["Second", "Second", ["Second"]]);
  });

  it("never shows a synchronous action as pending", async (screen) => {
    const pendings = new Set<boolean>();
    function Add() {
      const { increment, count } = useModel(counterModel);
      const { run, isPending, isSuccess } = useAction(increment, { pendingDelay: 0 });
      pendings.add(isPending);
      return <a onClick={() => run()}>{`${count} ${isSuccess}`}</a>;
    }
    await screen.render(
      <StoreProvider>
        <Add />
      </StoreProvider>,
    );
    await screen.click("a");
    await screen.shows("1 true");
    assertEquals([...pendings], [false]);
  });

  it("shows a mutation's guess, takes it back on failure, and uses the latest props", async (screen) => {
    const [fetch, write] = [manual<string[]>(), manual()];
    const trees = { key: "trees", fetch };
    const heard: string[] = [];
    function Trees({ name }: { name: string }) {
      const { data } = useQuery(trees);
      const plant = useMutation(() => write(name), {
        optimistic: (change) => change(trees, (all) => [...all, name]),
        onError: () => heard.push(name),
      });
      return <a onClick={() => plant.mutate()}>{data?.join()} {plant.status}</a>;
    }
    await screen.render(
      <StoreProvider>
        <Trees name="ash" />
      </StoreProvider>,
    );
    await screen.render(
      <StoreProvider>
        <Trees name="elm" />
      </StoreProvider>,
    );
    await fetch.answer(0, ["oak"]);
    await screen.click("a");
    await screen.shows("oak,elm pending");
    await write.fail(0, "Frost");
    await screen.shows("oak error");
    assertEquals([write.calls[0].args, heard], [["elm"], ["elm"]]);
  });
}
