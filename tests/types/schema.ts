import type { StandardJSONSchemaV1, StandardSchemaV1 } from "@standard-schema/spec";
import { assertType, type IsExact } from "@std/testing/types";
import { d } from "@weft/db/table";
import { type Brand, type Infer, type Input, type Output, s, SchemaRegistry } from "@weft/schema";
import * as z from "zod";

// Optional keys and defaults.
const task = s.object({
  title: s.string().min(1),
  note: s.string().optional(),
  due: s.date().nullable(),
  owner: s.string().nullish(),
  done: s.boolean().default(false),
});
type Common = { title: string; note?: string; due: Date | null; owner?: string | null };
type Task = s.Flatten<Common & { done: boolean }>;
type TaskInput = s.Flatten<Common & { done?: boolean }>;
assertType<IsExact<typeof task._output, Task>>(true);
assertType<IsExact<typeof task._input, TaskInput>>(true);
assertType<IsExact<Infer<typeof task> | Output<typeof task> | s.infer<typeof task>, Task>>(true);
// @ts-expect-error: a default has the schema's type
s.string().default(1);
// @ts-expect-error: so has a fallback
s.number().catch("0");

// Results narrow.
const result = task.safeParse(null);
if (result.success) assertType<IsExact<typeof result.value | typeof result.data, Task>>(true);
else {
  result.error.flatten().fieldErrors.title?.join();
  // @ts-expect-error: a task has no such field
  result.error.flatten().fieldErrors.titel;
}

// Derived objects.
const picked = task.pick({ title: true, note: true });
const omitted = picked.omit({ note: true });
const extended = picked.extend({ title: s.int(), tags: s.string().array().min(1) });
const merged = omitted.merge(s.object({ id: s.bigint() }));
const partial = task.partial();
const required = picked.required();
const halfway = merged.partial({ id: true });
const open = omitted.passthrough();
assertType<IsExact<Infer<typeof picked>, { title: string; note?: string }>>(true);
assertType<IsExact<Infer<typeof omitted>, { title: string }>>(true);
assertType<IsExact<Infer<typeof extended>, { title: number; note?: string; tags: string[] }>>(true);
assertType<IsExact<Infer<typeof merged>, { title: string; id: bigint }>>(true);
assertType<IsExact<Infer<typeof partial>, Partial<Task>>>(true);
assertType<IsExact<Infer<typeof required>, { title: string; note: string }>>(true);
assertType<IsExact<Infer<typeof halfway>, { title: string; id?: bigint }>>(true);
assertType<IsExact<Infer<typeof open>["other"], unknown>>(true);
task.shape.note.unwrap().max(1);
task.refine((value) => value.done).extend({});
// @ts-expect-error: a task has no such field
task.pick({ titel: true });

// @ts-expect-error: the builder was not called
s.object({ title: s.string });

// Transforms, pipes and coercion.
const length = s.string().transform((text) => Promise.resolve(text.length)).pipe(s.int());
const count = s.coerce.number().int();
const narrowed = s.string().nullable().refine((text): text is string => text !== null);
assertType<IsExact<[Input<typeof length>, Output<typeof length>], [string, number]>>(true);
assertType<IsExact<Input<typeof count>, number | string | bigint>>(true);
assertType<IsExact<Output<typeof narrowed>, string>>(true);
assertType<IsExact<ReturnType<typeof narrowed.parse>, string>>(true);

// Collections and unions.
const row = s.tuple([s.string(), s.int().optional()]);
const command = s.tuple([s.literal("go")]).rest(s.int());
const scores = s.record(s.enum(["a", "b"]), s.int());
const labels = s.record(s.string());
const index = s.map(s.string(), s.set(s.int()));
const shape = s.discriminatedUnion("kind", [
  s.object({ kind: s.literal("dot") }),
  s.object({ kind: s.literal("line"), width: s.int().or(s.null()) }),
]);
const both = s.intersection(omitted, s.object({ id: s.int() }));
const mood = s.fromDbEnum(d.enum("mood", ["up", "down"]).nullable());
assertType<IsExact<Infer<typeof row>, [string, (number | undefined)?]>>(true);
assertType<IsExact<Infer<typeof command>, ["go", ...number[]]>>(true);
assertType<IsExact<Infer<typeof scores>, { a: number; b: number }>>(true);
assertType<IsExact<Infer<typeof labels>, Record<string, string>>>(true);
assertType<IsExact<Infer<typeof index>, Map<string, Set<number>>>>(true);
assertType<IsExact<Infer<typeof shape>, { kind: "dot" } | { kind: "line"; width: number | null }>>(
  true,
);
assertType<IsExact<Infer<typeof both>, { title: string } & { id: number }>>(true);
assertType<IsExact<Infer<typeof mood>, "up" | "down">>(true);

// Brands.
const userId = s.string().uuid().brand("UserId");
const postId = s.string().uuid().brand<"PostId">();
assertType<IsExact<Infer<typeof userId>, string & Brand<"UserId">>>(true);
assertType<IsExact<Input<typeof userId>, string>>(true);
declare function findPost(id: Infer<typeof postId>): void;
findPost(postId.parse(""));
// @ts-expect-error: another brand
findPost(userId.parse(""));
// @ts-expect-error: no brand
findPost("");

// Read-only, at every depth.
const frozen = s.object({ id: userId, at: s.date(), tags: s.array(s.string()) }).readonly();
type Frozen = Readonly<{ id: Infer<typeof userId>; at: Date; tags: readonly string[] }>;
assertType<IsExact<Infer<typeof frozen>, Frozen>>(true);
// @ts-expect-error: the array is read-only
frozen.parse(null).tags.push("");

// Recursion.
interface Topic {
  name: string;
  topics: Topic[];
}
const topic: s.Schema<Topic> = s.object({ name: s.string(), topics: s.lazy(() => s.array(topic)) });
// @ts-expect-error: the name is missing
const _nameless: s.Schema<Topic> = s.object({ topics: s.lazy(() => s.array(topic)) });

// Annotations that are short enough to write, as a JSR export needs.
export const annotated: s.Schema<Task, TaskInput> = task;
export const shaped: s.ObjectSchema<{ title: s.StringSchema; note: s.Schema<string | undefined> }> =
  picked;
export const anySchemas: s.Schema[] = [task, row, shape, userId, scores, mood, open];

// Generic code.
function paged<Item extends s.Schema>(item: Item) {
  return s.object({ items: s.array(item), next: s.string().nullable() });
}
function keysOf(schema: s.ObjectSchema): string[] {
  return Object.keys(schema.shape);
}
keysOf(task);
keysOf(open);
const page = paged(omitted);
assertType<IsExact<Infer<typeof page>, { items: { title: string }[]; next: string | null }>>(true);

// The registry, with and without types.
const registry = new SchemaRegistry().register("Task", task);
const reference = registry.ref("Task");
assertType<IsExact<Infer<typeof reference>, Task>>(true);
reference.shape.title.max(1);
registry.get("Task").partial();
s.object({ id: new SchemaRegistry().ref("Later").shape.id });

// The standards, in both directions.
export const standard: StandardSchemaV1<TaskInput, Task> & StandardJSONSchemaV1<TaskInput, Task> =
  task;
assertType<IsExact<StandardSchemaV1.InferOutput<typeof task>, Task>>(true);
const foreign = s.fromStandard(z.string().transform(Number));
assertType<IsExact<[Input<typeof foreign>, Output<typeof foreign>], [string, number]>>(true);

const keyed = s.object({ id: s.optional(s.int()), name: s.nullable(s.string()), data: s.json() });
assertType<IsExact<s.Infer<typeof keyed>["name"], string | null>>(true);
assertType<IsExact<s.Infer<typeof keyed>["id"], number | undefined>>(true);
const keys = s.keyof(keyed);
assertType<IsExact<s.Infer<typeof keys>, "id" | "name" | "data">>(true);
// @ts-expect-error: the tree has only the schema's fields
s.treeifyError(keyed.safeParse(1).error!).properties?.title;
