// A form that was posted without JavaScript and refused gets its errors back in a cookie.
import { view } from "./dom.ts";
import { MAX_FORM_DEPTH, pathOf } from "./form_data.ts";

/** What the server sent back, by field name. */
export interface Posted {
  errors: [string, string][];
  values: [string, string[]][];
}

type ScopeHolder = Record<symbol, { getStore(): { request: Request } | undefined } | undefined>;

export function readPosted(action: string): Posted | undefined {
  const scope = (globalThis as unknown as ScopeHolder)[Symbol.for("weft.scope")]?.getStore();
  try {
    const cookies = scope ? scope.request.headers.get("cookie") : view.document?.cookie;
    const text = /(?:^|;\s*)weft_form=([^;]+)/.exec(cookies ?? "")?.[1];
    if (!text || !action) return;
    const posted = JSON.parse(decodeURIComponent(text));
    const page = scope?.request.url ?? view.document!.baseURI;
    if (new URL(posted.action, page).pathname !== new URL(action, page).pathname) return;
    return {
      errors: Object.entries(posted.errors).map(([name, message]) => [name, String(message)]),
      values: Object.entries(posted.values ?? {})
        .filter(([name]) => pathOf(name).length <= MAX_FORM_DEPTH)
        .map(([name, value]) => [name, [value].flat().map(String)]),
    };
  } catch {
    // A damaged cookie, or a sandboxed frame that may not read any, must not break the page.
    return;
  }
}

export function clearPosted(): void {
  if (view.document) view.document.cookie = "weft_form=; Path=/; Max-Age=0; SameSite=Lax";
}
