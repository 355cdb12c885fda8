// deno-lint-ignore-file verbatim-module-syntax -- JSX uses `h`, which the linter misses.
/** @jsxRuntime classic */
/** @jsx h */
import { assertEquals } from "@std/assert";
import { createTaskApi, manual } from "../fixtures.ts";
import type { Renderer } from "../renderers/renderer.ts";
import { h, idle, type Screen, testsOf } from "../screen.ts";

export function formCases(renderer: Renderer): void {
  const it = testsOf(renderer);
  const { StrictMode } = renderer.library;
  const { StoreProvider, useForm, useMutation, useQuery } = renderer.weft;

  const inputOf = (screen: Screen) => screen.element.querySelector("input")!;

  async function type(screen: Screen, text: string) {
    inputOf(screen).value = text;
    inputOf(screen).dispatchEvent(new document.defaultView!.Event("input", { bubbles: true }));
    await idle();
  }

  it("validates, submits and resets, and does not render for typing", async (screen) => {
    const pause = manual();
    const { api, requests } = createTaskApi(pause);
    let renders = 0;
    function NewChore({ onSuccess }: { onSuccess: (task: unknown) => void }) {
      renders++;
      const chore = useForm(api.tasks.create, { onSuccess });
      return (
        <form onSubmit={chore.onSubmit} method={chore.method} action={chore.action}>
          <output>{chore.title.error}</output>
          <input name={chore.fields.title} />
          <button disabled={chore.submitting} type="submit">Create</button>
          <a onClick={() => chore.reset()} />
        </form>
      );
    }
    const created: unknown[] = [];
    const show = (onSuccess: (task: unknown) => void) =>
      screen.render(
        <StrictMode>
          <NewChore onSuccess={onSuccess} />
        </StrictMode>,
      );
    await show(() => {});
    await show((task) => created.push(task));
    renders = 0;
    await type(screen, "M");
    assertEquals(renders, 0);
    await screen.click();
    await screen.shows("Too shortCreate");
    await type(screen, "Mop");
    await screen.click();
    await screen.shows("Create");
    assertEquals(screen.element.querySelector("button")!.disabled, true);
    await pause.answer(0, "");
    await screen.shows("Create");
    assertEquals([created, requests], [[{ id: 2, title: "Mop" }], ["POST"]]);
    await screen.click("a");
    assertEquals(inputOf(screen).value, "");
  });

  it("takes initial values that a query brings later", async (screen) => {
    const fetch = manual<{ title: string }>();
    function Edit() {
      const task = useQuery({ key: "task", fetch });
      const edit = useForm((_: { title: string }) => {}, {
        initial: () => ({ title: task.data?.title ?? "" }),
      });
      return (
        <form ref={edit.ref}>
          <input name={edit.fields.title} />
          {`${edit.title.value} ${edit.dirty}`}
        </form>
      );
    }
    await screen.render(
      <StoreProvider>
        <Edit />
      </StoreProvider>,
    );
    await fetch.answer(0, { title: "Sweep" });
    await screen.shows("Sweep false");
    assertEquals(inputOf(screen).value, "Sweep");
    await type(screen, "Mop");
    await screen.shows("Mop true");
  });

  it("is optimistic through a mutation, and keeps the schema and the action", async (screen) => {
    const pause = manual();
    const { api } = createTaskApi(pause);
    function Tasks() {
      const { data } = useQuery(api.tasks.list());
      const create = useMutation(api.tasks.create, {
        optimistic: (change, { title }) =>
          change(api.tasks.list(), ({ items }) => ({ items: [...items, { id: 0, title }] })),
      });
      const form = useForm(create.mutateAsync);
      return (
        <form action={form.action} onSubmit={form.onSubmit} ref={form.ref}>
          {data?.items.map(({ id, title }) => `${id}${title}`)}
          <input name={form.fields.title} />
          <button type="submit">{form.title.error}{form._form.error && "Failed"}</button>
        </form>
      );
    }
    await screen.render(
      <StoreProvider>
        <Tasks />
      </StoreProvider>,
    );
    const action = screen.element.querySelector("form")!.getAttribute("action");
    assertEquals(action, api.tasks.create.meta.url());
    await screen.click();
    await screen.shows("1SweepToo short");
    await type(screen, "Mop");
    await screen.click();
    await screen.shows("1Sweep0Mop");
    await pause.fail(0, "Disk full");
    await screen.shows("1SweepFailed");
    await screen.click();
    await pause.answer(1, "");
    await screen.shows("1Sweep2Mop");
  });
}
