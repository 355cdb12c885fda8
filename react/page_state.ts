// The element in which a server's stores travel to the browser.

const ELEMENT_ID = "weft-state";

/** The key of the root provider's store. Other stores go by their provider's `useId`. */
export const ROOT_KEY = "root";

/** `stores` holds the text that `dehydrateStore` wrote, by key. */
export function stateElementOf(stores: Map<string, string>): string {
  // Each text is JSON already, and quoting it again would double its escapes.
  const members = [...stores].map(([key, text]) => `[${JSON.stringify(key)},${text}]`);
  const json = `[${members.join(",")}]`.replaceAll("<", "\\u003C");
  return `<script type="application/json" id="${ELEMENT_ID}">${json}</script>`;
}

/** As much of the DOM as is used, so that a server needs no DOM types. */
interface Page {
  document?: { getElementById(id: string): { textContent: string | null } | null };
}

const unclaimed = /* @__PURE__ */ new WeakMap<object, Map<string, unknown>>();

function storesInPage(): Map<string, unknown> | undefined {
  const element = (globalThis as Page).document?.getElementById(ELEMENT_ID);
  if (!element) return;
  if (!unclaimed.has(element)) unclaimed.set(element, new Map(JSON.parse(element.textContent!)));
  return unclaimed.get(element);
}

/** What the server sent for a store, unless a provider has mounted with it already. */
export function sentState(key: string): string | undefined {
  const sent = storesInPage()?.get(key);
  return sent === undefined ? undefined : JSON.stringify(sent);
}

/** Keeps a provider that mounts later, perhaps for another user, from starting with this state. */
export function claimState(key: string): void {
  storesInPage()?.delete(key);
}
