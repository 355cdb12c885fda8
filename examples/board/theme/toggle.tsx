import { create } from "@weft/react";
import { useEffect } from "preact/hooks";
import { theme, themeActions } from "./model.ts";

const useTheme = create(theme, { actions: [themeActions] });

export function ThemeToggle() {
  const { choice, actions } = useTheme();
  useEffect(() => {
    if (choice) document.documentElement.dataset.theme = choice;
  }, [choice]);
  return (
    <button
      type="button"
      class="theme needs-script"
      onClick={() => actions.toggle()}
      aria-label="Switch between light and dark"
    >
      ◐
    </button>
  );
}
