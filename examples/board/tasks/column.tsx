import { useInfiniteQuery, useModel } from "@weft/react";
import { useRef } from "preact/hooks";
import { Card } from "./card.tsx";
import { boardModel } from "./model.ts";
import { columnList, type ColumnPages, tasksOf } from "./queries.ts";
import { type Status, STATUS_NAMES } from "./table.ts";

/** One column's tasks. `live` refetches them whenever anyone, anywhere, changes the table. */
export function useColumn(status: Status) {
  const { term } = useModel(boardModel);
  const column = useInfiniteQuery(columnList(status, term), {
    live: true,
    debounce: term ? 150 : 0,
    placeholderData: (previous?: ColumnPages) => previous,
    retry: 1,
    ssrTimeout: 2000,
  });
  return { column, term };
}

export function Column({ status }: { status: Status }) {
  const { column, term } = useColumn(status);
  const tasks = column.data && tasksOf(column.data);
  const heading = useRef<HTMLHeadingElement>(null);

  return (
    <section
      class={`column ${status}`}
      aria-label={STATUS_NAMES[status]}
      aria-busy={column.isLoading || column.isPlaceholderData}
    >
      <h2 ref={heading} tabIndex={-1}>
        {STATUS_NAMES[status]} <span class="count">{column.data?.pages[0].total}</span>
      </h2>
      <ul>
        {tasks?.map((task) => (
          <Card
            key={task.id}
            task={task}
            onDelete={() => heading.current?.focus()}
          />
        ))}
      </ul>
      {column.isLoading && <p class="note">Loading…</p>}
      {tasks?.length === 0 && (
        <p class="note">{term ? `Nothing matches "${term}".` : "Nothing here."}</p>
      )}
      {column.isError && (
        <p class="note error" role="alert">
          Could not load these tasks.{" "}
          <button type="button" onClick={column.refetch}>Try again</button>
        </p>
      )}
      {column.hasNextPage && (
        <button type="button" class="more needs-script" onClick={column.fetchNextPage}>
          {column.isFetchingNextPage ? "Loading…" : "Load more"}
        </button>
      )}
    </section>
  );
}
