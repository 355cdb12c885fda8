import { crud } from "@weft/db/crud";
import { createHandler, ProblemError } from "@weft/fetch/server";
import { contract } from "../contract.ts";
import { chosenSlug, cookieFor } from "../workspaces/cookie.ts";
import type { Database } from "./database.ts";

export async function createApi(db: Database) {
  const workspaces = await db.unscoped().workspaces.findMany({ orderBy: { position: "asc" } });
  const find = (slug?: string) => workspaces.find((workspace) => workspace.slug === slug);

  return createHandler(contract, {
    // `ctx.tenantId` narrows each of these to the visitor's workspace.
    tasks: crud(db.tasks, {
      access: { list: true, get: true, create: true, update: true, delete: true },
    }),
    session: {
      get: { access: true, handler: (_input, ctx) => ({ current: ctx.workspace, workspaces }) },
      enter: {
        access: true,
        handler({ slug }, ctx) {
          if (!find(slug)) throw new ProblemError(404, "There is no such workspace");
          ctx.responseHeaders.append("set-cookie", cookieFor(slug));
        },
      },
    },
  }, {
    basePath: "/api",
    context(request: Request) {
      const workspace = find(chosenSlug(request)) ?? workspaces[0];
      return { workspace, tenantId: workspace.id };
    },
  });
}
