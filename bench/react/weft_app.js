// A small app that uses each part of the client stack. It is bundled, and never run.
import { createClient, service } from "@weft/fetch";
import { defineModel } from "@weft/model";
import { StoreProvider, useForm, useModel, useMutation, useQuery } from "@weft/react/react";
import * as s from "@weft/schema";
import { createElement as h } from "react";

const input = s.object({ title: s.string().min(1), priority: s.int().optional() });
const task = input.extend({ id: s.int(), status: s.enum(["todo", "done"]) });
const api = createClient({
  tasks: service({
    list: { method: "GET", output: s.array(task) },
    create: { method: "POST", input, output: task },
  }),
}, { baseURL: "/api" });

const viewModel = defineModel({
  name: "view",
  state: { filter: { status: "todo" } },
  actions: {
    showDone() {
      this.filter.status = "done";
    },
  },
});

function Tasks() {
  const { filter, showDone } = useModel(viewModel);
  const { data = [] } = useQuery(api.tasks.list());
  const create = useMutation(api.tasks.create, { invalidates: [api.tasks.list()] });
  const form = useForm(create.mutateAsync);
  return h(
    "form",
    { onSubmit: form.onSubmit, onReset: showDone },
    data.filter(({ status }) => status === filter.status).map(({ title }) => title),
    h("input", { name: form.fields.title }),
    form.title.error,
  );
}

export const App = () => h(StoreProvider, null, h(Tasks));
