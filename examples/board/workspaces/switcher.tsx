import { useQuery } from "@weft/react";
import { useEffect, useRef } from "preact/hooks";
import { api } from "../api.ts";

/**
 * All tabs share the cookie, while a page's cache and live stream belong to one workspace. So a page
 * reloads when it learns, from another tab or from the server, that the visitor is in the other.
 */
function useReloadOnSwitch(slug: string | undefined) {
  const own = useRef(slug);
  useEffect(() => {
    if (!slug) return;
    own.current ??= slug;
    const follow = (current: string) => current === own.current || location.reload();
    const tabs = new BroadcastChannel("workspace");
    tabs.onmessage = ({ data }) => follow(data);
    tabs.postMessage(slug);
    follow(slug);
    return () => tabs.close();
  }, [slug]);
}

/** A plain form post, which loads a new page as signing in would. */
export function WorkspaceSwitcher() {
  const { data } = useQuery(api.session.get(), { refetchOnFocus: true, ssrTimeout: 2000 });
  useReloadOnSwitch(data?.current.slug);
  return (
    <form
      class="workspaces"
      method="POST"
      action={api.session.enter.meta.url()}
      aria-label="Workspace"
    >
      {data?.workspaces.map(({ slug, name }) => (
        <button
          key={slug}
          type="submit"
          name="slug"
          value={slug}
          aria-pressed={slug === data.current.slug}
        >
          {name}
        </button>
      ))}
    </form>
  );
}
