import { useQuery } from "@weft/react";
import { api } from "../api.ts";

/** A plain form post, which loads a new page as signing in would. */
export function WorkspaceSwitcher() {
  // Another tab may have changed the cookie.
  const { data } = useQuery(api.session.get(), { refetchOnFocus: true, ssrTimeout: 2000 });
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
