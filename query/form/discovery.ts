import { builtIn } from "./controls.ts";
import { type FormElement, view } from "./dom.ts";

/** A started form, which may lack an element. */
export interface Seeker {
  readonly action: string;
  readonly element: FormElement | undefined;
  adopt(element: FormElement | null): void;
}

const seekers = new Set<Seeker>();
const owners = new WeakMap<FormElement, Seeker>();

const isTaken = (element: FormElement) => owners.get(element)?.element === element;

/** Records whose an element is, and takes it from any form that had guessed wrong. */
export function claim(element: FormElement, owner: Seeker): void {
  if (isTaken(element)) owners.get(element)!.adopt(null);
  owners.set(element, owner);
}

/**
 * Finds a form's element by its `action`, for markup that has no `ref`. Only a match that cannot be
 * another's is taken; any other form meets its element at the first submit.
 */
export function seekElement(seeker: Seeker): () => void {
  const page = view.document;
  if (!page) return () => {};
  // The element may be rendered later, but it is focused before the user can change it.
  page.addEventListener("focusin", match, true);
  seekers.add(seeker);
  // Forms that start together must all be known before a match can be called unique.
  queueMicrotask(match);
  return () => {
    seekers.delete(seeker);
    if (seekers.size === 0) page.removeEventListener("focusin", match, true);
  };
}

function match(): void {
  const lone = [...seekers].filter(({ element, action }) =>
    action && !(element && builtIn(element, "isConnected"))
  );
  for (const seeker of lone) {
    if (lone.some((other) => other !== seeker && other.action === seeker.action)) continue;
    const [element, ...others] = [...view.document!.querySelectorAll("form")].filter((it) =>
      builtIn(it, "getAttribute")("action") === seeker.action && !isTaken(it)
    );
    if (element && others.length === 0) seeker.adopt(element);
  }
}
