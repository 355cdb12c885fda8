import { paged } from "@weft/query";
import { useModel, useMutation, useStaticModel } from "@weft/react";
import { useLayoutEffect, useRef } from "preact/hooks";
import { api } from "../api.ts";
import { EditForm } from "./edit_form.tsx";
import { offerFocus } from "./focus.ts";
import { boardModel } from "./model.ts";
import { columnList, isDraft, withoutTask, withTask } from "./queries.ts";
import { type Status, STATUS_NAMES, STATUSES, type Task } from "./table.ts";

export function Card({ task, onDelete }: { task: Task; onDelete(): void }) {
  const { id, title, status } = task;
  const board = useStaticModel(boardModel);
  const { isEditing, wantsFocus } = useModel(
    boardModel,
    ({ editing, focusId }) => ({ isEditing: editing.has(id), wantsFocus: focusId === id }),
    [id],
  );

  // The cache edits or removes a row by itself. Only the app knows that a status is a column.
  const move = useMutation((to: Status) => api.tasks.update(id, { status: to }), {
    optimistic(change, to) {
      // The unfiltered columns come back as soon as a search is cleared.
      for (const term of new Set([board.term, ""])) {
        change(paged(columnList(status, term)), (column) => withoutTask(column, id));
        change(paged(columnList(to, term)), (column) => withTask(column, { ...task, status: to }));
      }
      board.focus(id);
    },
    onError: (error) => board.fail(`move "${title}"`, error),
  });
  const remove = useMutation(() => api.tasks.delete(id), {
    optimistic: onDelete,
    onError: (error) => board.fail(`delete "${title}"`, error),
  });

  const card = useRef<HTMLLIElement>(null);
  useLayoutEffect(() => {
    if (!wantsFocus) return;
    offerFocus(card.current);
    board.focus(null);
  }, [wantsFocus]);

  const moveButton = (to: Status | undefined, arrow: string) =>
    to && (
      <button
        type="button"
        onClick={() => move.mutate(to)}
        aria-label={`Move "${title}" to ${STATUS_NAMES[to]}`}
      >
        {arrow}
      </button>
    );
  const position = STATUSES.indexOf(status);

  return (
    <li class="card" ref={card} tabIndex={-1} aria-busy={isDraft(task)}>
      {isEditing ? <EditForm task={task} /> : (
        <>
          <p class="title">{title}</p>
          <fieldset class="actions needs-script" disabled={isDraft(task)}>
            {moveButton(STATUSES[position - 1], "←")}
            {moveButton(STATUSES[position + 1], "→")}
            <button type="button" onClick={() => board.edit(id)} aria-label={`Edit "${title}"`}>
              Edit
            </button>
            <button
              type="button"
              class="danger"
              onClick={() => remove.mutate()}
              aria-label={`Delete "${title}"`}
            >
              Delete
            </button>
          </fieldset>
        </>
      )}
    </li>
  );
}
