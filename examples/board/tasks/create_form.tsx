import { paged } from "@weft/query";
import { useForm, useMutation, useStaticModel } from "@weft/react";
import { api } from "../api.ts";
import { boardModel } from "./model.ts";
import { columnList, draftOf, withTask } from "./queries.ts";

export function CreateForm() {
  const board = useStaticModel(boardModel);
  const add = useMutation(api.tasks.create, {
    optimistic(change, { title }) {
      // The next task can be typed and sent while this one is on its way.
      form.reset();
      // A search might hide the new task.
      board.setSearch("");
      const draft = draftOf(title);
      change(paged(columnList("todo", "")), (column) => withTask(column, draft), withTask);
    },
    onError(error, { title }) {
      board.fail(`add "${title}"`, error);
      if (!form.title.value) form.title.setValue(title);
    },
  });
  const form = useForm(add.mutateAsync);
  const error = form.title.error ?? form._form.error;

  return (
    <form
      class="create"
      action={form.action}
      method={form.method}
      onSubmit={form.onSubmit}
      ref={form.ref}
    >
      <input
        name={form.fields.title}
        defaultValue={form.title.value}
        placeholder="What needs doing?"
        autocomplete="off"
        aria-label="New task"
        aria-invalid={Boolean(form.title.error)}
        aria-describedby="create-error"
      />
      <button type="submit" class="primary">Add task</button>
      <p id="create-error" class="error" role="alert">{error}</p>
    </form>
  );
}
