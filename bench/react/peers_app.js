// The app of weft_app.js, on the usual libraries. It is bundled, and never run.
import { QueryClient, QueryClientProvider, useMutation, useQuery } from "@tanstack/react-query";
import { produce } from "immer";
import ky from "ky";
import { createElement as h } from "react";
import { useForm } from "react-hook-form";
import * as z from "zod";
import { create } from "zustand";

const input = z.object({ title: z.string().min(1), priority: z.int().optional() });
const task = input.extend({ id: z.int(), status: z.enum(["todo", "done"]) });
const client = new QueryClient();

const useView = create((set) => ({
  filter: { status: "todo" },
  showDone: () => set(produce((view) => void (view.filter.status = "done"))),
}));

function resolver(values) {
  const { data = {}, error } = input.safeParse(values);
  const errors = error?.issues.map(({ path, message }) => [path.join("."), { message }]) ?? [];
  return { values: data, errors: Object.fromEntries(errors) };
}

function Tasks() {
  const { filter, showDone } = useView();
  const { data = [] } = useQuery({
    queryKey: ["tasks"],
    queryFn: async () => z.array(task).parse(await ky.get("/api/tasks/list").json()),
  });
  const { mutateAsync } = useMutation({
    mutationFn: async (json) => task.parse(await ky.post("/api/tasks/create", { json }).json()),
    onSuccess: () => client.invalidateQueries({ queryKey: ["tasks"] }),
  });
  const form = useForm({ resolver });
  return h(
    "form",
    { onSubmit: form.handleSubmit((values) => mutateAsync(values)), onReset: showDone },
    data.filter(({ status }) => status === filter.status).map(({ title }) => title),
    h("input", form.register("title")),
    form.formState.errors.title?.message,
  );
}

export const App = () => h(QueryClientProvider, { client }, h(Tasks));
