import { describe, it } from "node:test";
import { effect, signal } from "@preact/signals-core";
import { assert, assertEquals, assertRejects, assertStrictEquals, assertThrows } from "@std/assert";
import { assertSpyCalls, spy } from "@std/testing/mock";
import { createFormController, form, type FormSchema } from "@weft/query/form";
import { s } from "@weft/schema";
import { z } from "zod";

const task = s.object({ title: s.string().min(1, "Required"), points: s.int().optional() });
type Task = s.Infer<typeof task>;
const echo = <T>(input: T) => Promise.resolve({ ok: true as const, data: input });

describe("submitting a form", () => {
  it("validates first, and tells onError of each field's first error", async () => {
    const send = spy(echo<Task>);
    const onError = spy((_errors: unknown) => {});
    const schema = s.object({ title: s.string().min(1, "Required").regex(/a/, "Needs an a") });
    const created = form(send, { schema, initial: { title: "" }, onError });
    assertEquals([created.valid, created.title.error], [true, undefined]);
    assertEquals((await created.submit()).ok, false);
    assertEquals([created.valid, created.title.error], [false, "Required"]);
    assertEquals(onError.calls[0]!.args[0], { title: "Required" });
    assertSpyCalls(send, 0);
  });

  it("takes a click's event for no data, and refuses a plain object", async () => {
    const send = spy(echo<Task>);
    const created = form(send, { initial: { title: "Old" } });
    await assertRejects(() => created.submit({ title: "New" } as never), TypeError, "a FormData");
    assertSpyCalls(send, 0);
    assertEquals((await created.submit(new Event("click") as never)).ok, true);
  });

  it("sends the schema's output, and gives the answer to onSuccess", async () => {
    const answers: unknown[] = [];
    const schema = s.object({ title: s.string().trim(), points: s.int().default(1) });
    const created = form(echo<Task>, { schema, onSuccess: (task) => answers.push(task) });
    created.title.setValue(" Row ");
    const submission = created.submit();
    assertEquals(created.submitting, true);
    assertEquals(await submission, { ok: true, data: { title: "Row", points: 1 } });
    assertEquals([answers, created.submitting], [[{ title: "Row", points: 1 }], false]);
  });

  it("submits a FormData in place of its own values, coerced by the schema", async () => {
    const created = form(echo<Task>, { schema: task, initial: { title: "own" } });
    const data = new FormData();
    data.set("title", "Given");
    data.set("points", "3");
    assertEquals(await created.submit(data), { ok: true, data: { title: "Given", points: 3 } });
    assertEquals(created.title.value, "own");
  });

  it("sends data that it did not take apart exactly as it was given", async () => {
    const prefs = { "a.b": "", 2031: { 7: "1" }, empty: {}, list: ["", null] };
    const years = { 2031: 5 };
    const edit = form(echo<{ prefs: unknown; years: unknown }>, { initial: { prefs } });
    edit.years.setValue(years);
    assertEquals(await edit.submit(), { ok: true, data: { prefs, years } });
  });

  it("takes a hand-written schema, with issues, fieldErrors or a plain error", async () => {
    const failures: unknown[] = [
      { issues: [{ path: ["title"], message: "Short" }] },
      { fieldErrors: { title: ["Dull", "Long"] } },
      new Error("No"),
    ];
    const schema: FormSchema<Task> = {
      parse: () =>
        failures.length
          ? { ok: false, error: failures.shift() }
          : { ok: true, data: { title: "Parsed" } },
    };
    const created = form(echo<Task>, { schema });
    for (const errors of [{ title: "Short" }, { title: "Dull" }, { _form: "No" }]) {
      await created.submit();
      assertEquals(created.errors, errors);
    }
    assertEquals(await created.submit(), { ok: true, data: { title: "Parsed" } });
    assertEquals(created.errors, {});
  });

  it("puts a failed Result, a throw and a failed Response in _form, and stays valid", async () => {
    const methods: Record<string, () => unknown> = {
      Down: () => ({ ok: false, error: new Error("Down") }),
      Thrown: () => {
        throw new Error("Thrown");
      },
      "Cannot submit form: received status 500": () => new Response(null, { status: 500 }),
      "Cannot submit form": () => Promise.reject(),
    };
    for (const [message, method] of Object.entries(methods)) {
      const created = form(method);
      await created.submit();
      assertEquals([created._form.error, created.valid, created.submitting], [
        message,
        true,
        false,
      ]);
    }
  });

  it("sends once when submitted twice during asynchronous validation", async () => {
    const send = spy((_: Task) => Promise.reject(new Error("Down")));
    const schema = z.object({ title: z.string() }).refine(() => Promise.resolve(true));
    const created = form(send, { schema, initial: { title: "a" } });
    const stop = effect(() => void (created.submitting && created.submit()));
    const first = created.submit();
    assertStrictEquals(created.submit(), first);
    await first;
    stop();
    assertSpyCalls(send, 1);
    await created.submit();
    assertSpyCalls(send, 2);
  });

  it("is free to submit again after onSuccess has thrown", async () => {
    const created = form(echo<object>, { onSuccess: () => Promise.reject(new RangeError()) });
    await assertRejects(() => created.submit(), RangeError);
    await assertRejects(() => created.submit(), RangeError);
    assertEquals([created.submitting, created.errors], [false, {}]);
  });

  it("resets on success if asked", async () => {
    const created = form(echo<Task>, { initial: { title: "" }, resetOnSuccess: true });
    created.title.setValue("Row");
    await created.submit();
    assertEquals([created.title.value, created.dirty], ["", false]);
  });

  it("passes the id first, from the option or the values, and says when it has none", async () => {
    const update = (id: number, input: Task) => [id, input];
    const withId = form(update, { id: 0, initial: { title: "a" } });
    assertEquals(await withId.submit(), { ok: true, data: [0, { title: "a" }] });

    const meta = { method: "PATCH", needsId: true, schema: task, url: (id: string) => `/t/${id}` };
    const method = Object.assign((id: number, input: Task) => update(id, input), { meta });
    const row = { id: 7, title: "a", createdAt: new Date() };
    const fromRow = form(method, { initial: row });
    assertEquals(fromRow.action, "/t/7?_method=PATCH");
    assertEquals(await fromRow.submit(), { ok: true, data: [7, { title: "a" }] });

    const unbound = form(method, { initial: { title: "a" } });
    await unbound.submit();
    assert(unbound._form.error?.includes('"id" option'));
  });

  it("refuses options that it cannot use", () => {
    assertThrows(() => form(undefined as never), TypeError, "must be a function");
    assertThrows(() => form(echo<Task>, { schema: {} as never }), TypeError, '"schema"');
    assertThrows(() => form(echo<Task>, { revalidateOn: "input" as never }), TypeError, "input");
  });
});

describe("a form's fields", () => {
  it("track value and dirtiness, and reset alone or together", () => {
    const edit = form(echo<Task>, { initial: { title: "a", points: 1 } });
    edit.title.setValue("b");
    edit.points.setValue("1");
    assertEquals([edit.title.dirty, edit.points.dirty, edit.dirty], [true, false, true]);
    edit.points.setValue(2);
    edit.setFieldError("title", "Title already exists");
    assertEquals([edit.title.error, edit.valid], ["Title already exists", false]);
    edit.title.reset();
    assertEquals([edit.title.value, edit.title.error, edit.points.value], ["a", undefined, 2]);
    edit.reset();
    assertEquals([edit.points.value, edit.dirty, edit.fields.title], [1, false, "title"]);
  });

  it("wake only the effects that read them", () => {
    const edit = form(echo<Task>);
    const seen: unknown[] = [];
    const stop = effect(() => void seen.push(edit.title.value));
    edit.points.setValue(1);
    edit.title.setValue("a");
    edit.setFieldError("title", "No");
    stop();
    assertEquals(seen, [undefined, "a"]);
  });

  it("nest through objects and arrays, and never change the initial object", async () => {
    const schema = s.object({
      address: s.object({ street: s.string().min(1, "Where?") }),
      items: s.array(s.object({ name: s.string().min(1, "What?") })),
      tags: s.array(s.string().max(1, "Long")),
    });
    const initial = { address: { street: "" }, items: [{ name: "a" }], tags: ["a", "bb"] };
    const order = form(echo<s.Infer<typeof schema>>, { schema, initial });
    order.field("items.1.name").setValue("");
    await order.submit();
    assertEquals(
      [order.address.street.error, order.items[1]!.name.error, order.tags.error],
      ["Where?", "What?", "Long"],
    );
    assertEquals([order.items.dirty, order.address.dirty, initial.items.length], [true, false, 1]);
    order.items.setValue([{ name: "z" }]);
    assertEquals(order.items.value, [{ name: "z" }]);
  });

  it("show an error on the row that has it, even after a gap", async () => {
    const schema = s.object({ items: s.array(s.object({ name: s.string().min(1, "What?") })) });
    const order = form(echo<s.Infer<typeof schema>>, { schema });
    order.field("items.2.name").setValue("a");
    order.field("items.10.name").setValue("");
    await order.submit();
    assertEquals(order.errors, { "items.10.name": "What?" });
  });

  it("may be named like the form's own members", async () => {
    const names = ["action", "reset", "then", "constructor", "__proto__", "value"] as const;
    const odd = form(echo<Record<typeof names[number], string>>);
    for (const name of names) odd.field(name).setValue(odd.fields[name]);
    const result = await odd.submit();
    assertEquals(
      Object.entries(result.ok && result.data),
      names.map((name): [string, string] => [name, name]),
    );
    assertEquals([odd.action, typeof odd.reset], ["", "function"]);
    assertStrictEquals(await odd, odd);
  });
});

describe("a form's baseline", () => {
  type Profile = { motto: string; city: string };

  it("follows a refetch in untouched fields, and keeps an edit", () => {
    const fetched = signal<Profile | undefined>(undefined);
    const edit = form(echo<Profile>, { initial: () => fetched.value });
    fetched.value = { motto: "a", city: "Oslo" };
    edit.motto.setValue("b");
    fetched.value = { motto: "c", city: "Bergen" };
    assertEquals([edit.motto.value, edit.city.value, edit.dirty], ["b", "Bergen", true]);
    fetched.value = { motto: "b", city: "Bergen" };
    assertEquals(edit.dirty, false);
  });

  it("becomes what was saved, under an edit made during the save", async () => {
    const edit = form(echo<Profile>, { initial: { motto: "a", city: "Oslo" } });
    edit.motto.setValue("b");
    edit.city.setValue("Bergen");
    const saving = edit.submit();
    edit.motto.setValue("a");
    await saving;
    assertEquals([edit.motto.value, edit.motto.dirty], ["a", true]);
    assertEquals([edit.city.value, edit.city.dirty], ["Bergen", false]);
  });

  it("keeps what was typed during a save that resets", async () => {
    const created = form(echo<Profile>, { resetOnSuccess: true });
    created.motto.setValue("a");
    created.city.setValue("Oslo");
    const saving = created.submit();
    created.motto.setValue("next");
    await saving;
    assertEquals([created.motto.value, created.city.value], ["next", undefined]);
  });

  it("stays blank when it creates and is reset during the save", async () => {
    const created = form(echo<Profile>);
    created.motto.setValue("a");
    const saving = created.submit();
    created.reset();
    assertEquals(await saving, { ok: true, data: { motto: "a" } as Profile });
    assertEquals([created.motto.value, created.dirty], [undefined, false]);
  });

  it("sends the next row while the one that was reset is still being saved", async () => {
    const answers: (() => void)[] = [];
    const created = form((input: Profile) =>
      new Promise<Profile>((resolve) => answers.push(() => resolve(input)))
    );
    created.motto.setValue("a");
    const first = created.submit();
    created.reset();
    assertEquals(created.submitting, false);
    created.motto.setValue("b");
    const second = created.submit();
    answers[0]();
    assertEquals(await first, { ok: true, data: { motto: "a" } as Profile });
    assertEquals([created.submitting, created.submit() === second], [true, true]);
    answers[1]();
    assertEquals(await second, { ok: true, data: { motto: "b" } as Profile });
    assertEquals([created.submitting, answers.length], [false, 2]);
  });

  it("lets the server's later values replace what was saved, even the old one", async () => {
    const fetched = signal({ motto: "a" });
    const edit = form((_: number, input: Profile) => input, {
      id: 1,
      initial: () => fetched.value,
    });
    edit.motto.setValue("b ");
    await edit.submit();
    edit.reset();
    assertEquals(edit.motto.value, "b ");
    fetched.value = { motto: "b" };
    assertEquals(edit.motto.value, "b");
    fetched.value = { motto: "a" };
    assertEquals(edit.motto.value, "a");
  });

  it("keeps the edit when an optimistic save rolls back", async () => {
    const fetched = signal({ motto: "a" });
    const edit = form(async ({ motto }: Profile) => {
      fetched.value = { motto };
      await Promise.resolve();
      fetched.value = { motto: "a" };
      throw new Error("Down");
    }, { initial: () => fetched.value });
    edit.motto.setValue("b");
    await edit.submit();
    assertEquals([edit.motto.value, edit.dirty], ["b", true]);
  });
});

describe("a form's controller", () => {
  it("makes a new snapshot only when something that was read has changed", () => {
    const { form, getSnapshot, subscribe, setOptions } = createFormController<Task, Task>(echo, {
      initial: { title: "a" },
    });
    let heard = 0;
    const stop = subscribe(() => heard++);
    const first = getSnapshot();
    assertEquals(first.title.value, "a");
    form.points.setValue(1);
    setOptions({ initial: { title: "a" } });
    assertStrictEquals(getSnapshot(), first);
    setOptions({ initial: { title: "b" } });
    assertEquals([first.title.value, getSnapshot().title.value, heard], ["a", "b", 1]);
    assertStrictEquals(getSnapshot().title.setValue, first.title.setValue);
    stop();
    form.title.setValue("c");
    assertEquals(heard, 1);
  });

  it("starts afresh for another row, and ignores the answer for the one before", async () => {
    const sent: unknown[] = [];
    const update = (...args: unknown[]) => (sent.push(args), Promise.reject(new Error("Down")));
    const schema = z.object({ title: z.string() }).refine(() => Promise.resolve(true));
    const { form, setOptions } = createFormController<Task, never>(update, { id: 1, schema });
    form.title.setValue("one");
    const saving = form.submit();
    setOptions({ id: 2, schema, initial: { title: "two" } });
    await saving;
    assertEquals([sent, form.title.value, form.errors], [[[1, { title: "one" }]], "two", {}]);
  });
});
