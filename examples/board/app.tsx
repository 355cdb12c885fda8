import { StoreProvider } from "@weft/react";
import { Board, Connection } from "./tasks/board.tsx";
import { ThemeToggle } from "./theme/toggle.tsx";
import { WorkspaceSwitcher } from "./workspaces/switcher.tsx";

/** The same tree on the server and in the browser. */
export function App() {
  return (
    <StoreProvider>
      <header>
        <h1>Weft board</h1>
        <WorkspaceSwitcher />
        <Connection />
        <ThemeToggle />
      </header>
      <Board />
      <footer>
        Switching workspace stands in for real sign-in: anyone who can reach this page can enter
        either one.
      </footer>
    </StoreProvider>
  );
}
