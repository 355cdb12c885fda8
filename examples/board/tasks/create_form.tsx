import { paged } from "@weft/query";
import { useForm, useMutation, useStaticModel } from "@weft/react";
import { api } from "../api.ts";
import { boardModel } from "./model.ts";
import { columnList, withTask } from "./queries.ts";

/** A task that the server has not named yet. */
export const DRAFT_ID = "draft";

export function CreateForm() {
  const board = useStaticModel(boardModel);
  const add = useMutation(api.tasks.create, {
    optimistic(change, { title }) {
      // A search might hide the new task.
      board.setSearch("");
      const draft = {
        id: DRAFT_ID,
        workspaceId: "",
        title,
        status: "todo" as const,
        createdAt: new Date(),
      };
      change(paged(columnList("todo", "")), (column) => withTask(column, draft), withTask);
    },
  });
  const form = useForm(add.mutateAsync, { resetOnSuccess: true });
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
      <button type="submit" class="primary" aria-busy={form.submitting}>Add task</button>
      <p id="create-error" class="error" role="alert">{error}</p>
    </form>
  );
}
