import { service } from "@weft/fetch";
// With `import { s }`, esbuild would put every schema builder in the page.
import * as s from "@weft/schema";

const workspace = s.object({ slug: s.string(), name: s.string() });

export const session = service({
  get: {
    method: "GET",
    path: "/",
    output: s.object({ current: workspace, workspaces: s.array(workspace) }),
  },
  enter: { method: "POST", input: s.object({ slug: s.string().max(40) }) },
});
