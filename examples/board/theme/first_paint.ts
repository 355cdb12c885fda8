/** Runs before the page is painted, so that it does not flash in the other theme. */
export const FIRST_PAINT_SCRIPT = `
  document.documentElement.classList.add("script");
  try { document.documentElement.dataset.theme = localStorage.theme ?? ""; } catch {}
`;
