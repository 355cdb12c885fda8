import { assertType, type IsExact } from "@std/testing/types";
import { entity } from "@weft/db/entity";
import { d } from "@weft/db/table";
import { createClient } from "@weft/fetch";
import { form, type FormSchema } from "@weft/query/form";
import { s } from "@weft/schema";
import type { ComponentProps as PreactProps } from "preact";
// @ts-types="@types/react"
import type { ComponentProps as ReactProps } from "react";
import { z } from "zod";

const tasks = d.table("tasks", {
  id: d.uuid().primaryKey().defaultValue("gen_random_uuid()"),
  title: d.text(),
  note: d.text().nullable(),
});
const actions = { archive: { input: s.object({ reason: s.string() }) } };
const api = createClient({ tasks: entity(tasks, { actions }) }, { baseURL: "/api" });

const create = form(api.tasks.create, {
  onSuccess: (task) => assertType<IsExact<typeof task.id, string>>(true),
});
assertType<IsExact<typeof create.title.value, string | undefined>>(true);
assertType<IsExact<typeof create.fields.title, "title">>(true);
// @ts-expect-error: tasks has no such column
create.titel;
// @ts-expect-error: nor can it have an error
create.setFieldError("titel", "No");
// @ts-expect-error: a title is text
create.title.setValue(1);
// @ts-expect-error: and so is its initial value
form(api.tasks.create, { initial: { title: 1 } });

const edit = form(api.tasks.update, { id: "1", initial: () => ({ title: "a", note: null }) });
assertType<IsExact<typeof edit.note.value, string | null | undefined>>(true);
form(api.tasks.update, { schema: s.object({ title: s.string() }) }).title.setValue("a");
form(api.tasks.archive, { id: "1" }).reason.setValue("done");
// @ts-expect-error: the ids are strings
form(api.tasks.update, { id: 1 });
form((_: { a: string; b: string }, input?: { n: number }) => input, { id: { a: "1", b: "2" } }).n;
form(api.tasks.delete, { id: "1" }).submit();

// The same members fit the form element of both renderers.
const { action, method, onSubmit, ref } = create;
({ action, method, onSubmit, ref }) satisfies PreactProps<"form">;
({ action, method, onSubmit, ref }) satisfies ReactProps<"form">;
ref(document.createElement("form"));
// @ts-expect-error: the element must be a form
ref(document.createElement("div"));

// A schema types an untyped function, and must fit a typed one.
form((input) => assertType<IsExact<typeof input, { n: number }>>(true), {
  schema: z.object({ n: z.number() }),
});
// @ts-expect-error: the method takes a number
form((input: { n: number }) => input, { schema: s.object({ n: s.string() }) });
declare const handWritten: FormSchema<{ n: number }>;
const result = await form((input: { n: number }) => Promise.resolve([input.n]), {
  schema: handWritten,
}).submit();
if (result.ok) assertType<IsExact<typeof result.data, number[]>>(true);

// A Result that is written by hand has a widened `ok`.
form(({ n }: { n: number }) => n ? { ok: true, data: n } : { ok: false, error: "Zero" }, {
  onSuccess: (n) => assertType<IsExact<typeof n, number>>(true),
});

interface Order {
  action: "buy" | "sell";
  address?: { street: string; value: number };
  items: { name: string; due: Date }[];
}
const order = form((_: Order) => {});
assertType<IsExact<typeof order.action, string>>(true);
const side = order.field("action").value;
assertType<IsExact<typeof side, "buy" | "sell" | undefined>>(true);
order.address.street.setValue("Quay");
order.field("address.value").setValue(1);
order.items[0]!.name.setValue("Rope");
order.field("items.0.due").setValue("2031-08-09");
// @ts-expect-error: a name is text
order.field("items.0.name").setValue(1);
