import { useForm, useStaticModel } from "@weft/react";
import { useEffect, useRef, useState } from "preact/hooks";
import { api } from "../api.ts";
import { offerFocus } from "./focus.ts";
import { boardModel } from "./model.ts";
import type { Task } from "./table.ts";

export function EditForm({ task }: { task: Task }) {
  const { stopEditing } = useStaticModel(boardModel);
  // Fixed, since `task` shows the new title while it is being saved and the old one after a failure.
  const [title] = useState(task.title);
  const form = useForm(api.tasks.update, {
    id: task.id,
    initial: { title },
    onSuccess: () => stopEditing(task.id),
  });
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => {
    offerFocus(input.current);
    if (input.current?.matches(":focus")) input.current.select();
  }, [form.submitting]);

  if (form.submitting) return <p class="title" aria-busy>{task.title}</p>;
  return (
    <form
      class="edit"
      onSubmit={form.onSubmit}
      ref={form.ref}
      onKeyDown={({ key }) => key === "Escape" && stopEditing(task.id)}
    >
      <input
        ref={input}
        name={form.fields.title}
        defaultValue={form.title.value}
        autocomplete="off"
        aria-label="Title"
        aria-invalid={Boolean(form.title.error)}
        aria-describedby={`error-${task.id}`}
      />
      <p id={`error-${task.id}`} class="error" role="alert">
        {form.title.error ?? form._form.error}
      </p>
      <button type="submit" class="primary">Save</button>
      <button type="button" onClick={() => stopEditing(task.id)}>Cancel</button>
    </form>
  );
}
