import { action, model, persist } from "@weft/model/domain";

/** An empty choice follows the system. It is stored as bare text, for `first_paint.ts` to read. */
export const theme = model({
  choice: persist({
    key: "theme",
    defaultValue: "",
    serialize: (choice) => choice,
    deserialize: (text) => text === "light" || text === "dark" ? text : "",
  }),
}, { name: "theme" });

export const themeActions = action(({ state }) => ({
  toggle() {
    const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
    state(theme).choice = (state(theme).choice || system) === "dark" ? "light" : "dark";
  },
}));
