import { useModel } from "@weft/react";
import { Column, useColumn } from "./column.tsx";
import { CreateForm } from "./create_form.tsx";
import { boardModel } from "./model.ts";
import { STATUSES } from "./table.ts";

function Search() {
  const { search, setSearch } = useModel(boardModel);
  return (
    <input
      class="search needs-script"
      type="search"
      value={search}
      onInput={(event) => setSearch(event.currentTarget.value)}
      maxLength={200}
      placeholder="Search"
      aria-label="Search tasks"
    />
  );
}

function Failure() {
  const { failure, dismissFailure } = useModel(boardModel);
  if (!failure) return null;
  return (
    <p class="failure" role="alert">
      {failure} <button type="button" onClick={dismissFailure}>Dismiss</button>
    </p>
  );
}

const CONNECTION_NAMES = {
  connecting: "Connecting…",
  connected: "Live",
  reconnecting: "Reconnecting…",
};

/** All live queries share one stream, so any column can tell its state. */
export function Connection() {
  const { connection = "connecting" } = useColumn("todo").column;
  return (
    <p class={`connection needs-script ${connection}`} role="status">
      {CONNECTION_NAMES[connection]}
    </p>
  );
}

/** A write shows at once, so a double click's second half would land on another card's button. */
function ignoreRepeatedClick(event: MouseEvent) {
  if (event.detail < 2) return;
  event.preventDefault();
  event.stopPropagation();
}

export function Board() {
  return (
    <main onClickCapture={ignoreRepeatedClick}>
      <div class="toolbar">
        <CreateForm />
        <Search />
      </div>
      <Failure />
      <div class="columns">{STATUSES.map((status) => <Column key={status} status={status} />)}</div>
    </main>
  );
}
