import { defineModel } from "@weft/model";

/** What the board shows besides the tasks, which live in the query cache. */
export const boardModel = defineModel({
  name: "board",
  state: {
    search: "",
    editing: new Set<string>(),
    /** The card that takes the keyboard when it next appears, having moved or been edited. */
    focusId: null as string | null,
    failure: null as string | null,
  },
  views: {
    term: (state) => state.search.trim(),
  },
  actions: {
    setSearch(search: string) {
      this.search = search;
    },
    edit(id: string) {
      this.editing.add(id);
    },
    stopEditing(id: string) {
      this.editing.delete(id);
      this.focusId = id;
    },
    focus(id: string | null) {
      this.focusId = id;
    },
    fail(attempt: string, error: unknown) {
      this.failure = `Could not ${attempt}. ${(error as Error).message}`;
    },
    dismissFailure() {
      this.failure = null;
    },
  },
});
