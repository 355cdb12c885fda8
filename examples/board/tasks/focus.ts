/** Gives `element` the keyboard, unless the user has gone on to type somewhere else. */
export function offerFocus(element: HTMLElement | null): void {
  if (!(document.activeElement instanceof HTMLInputElement)) element?.focus();
}
