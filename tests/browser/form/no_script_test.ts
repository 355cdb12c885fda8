import { describe, it } from "node:test";
import { assertEquals } from "@std/assert";
import { createClient, service } from "@weft/fetch";
import { createHandler } from "@weft/fetch/server";
import { form } from "@weft/query/form";
import { s } from "@weft/schema";
import { inRender } from "../../fetch/client/render.ts";
import { skip, useSite } from "../site.ts";

const input = s.object({ title: s.string().min(2, "Short"), urgent: s.boolean() });
const contract = { tasks: service({ edit: { method: "PATCH", path: "/:id", input } }) };
const saved: unknown[] = [];
const api = createHandler(contract, {
  tasks: { edit: { access: true, handler: (task) => saved.push(task) } },
}, { basePath: "/api" });
const client = createClient(contract, { baseURL: "/api" });

function render(): Response {
  const { action, method, title } = form(client.tasks.edit, { id: 7 });
  const html = `<form action="${action}" method=${method}>
    <input name=title value="${title.value ?? ""}"><output>${title.error ?? ""}</output>
    <input type=checkbox name=urgent><button>Save</button></form>`;
  return new Response(html, { headers: { "content-type": "text/html" } });
}

const script = `
  import { form } from "@weft/query/form";
  const meta = { method: "PATCH", needsId: true, url: (id) => "/api/tasks/" + id };
  window.errorsOf = (id) => form(Object.assign(() => {}, { meta }), { id }).errors;
`;

describe("a form in a browser without JavaScript", { skip }, () => {
  const site = useSite(script, (request) => {
    const { pathname } = new URL(request.url);
    if (pathname.startsWith("/api")) return api(request);
    if (pathname === "/edit") return inRender(request, api, render);
  });

  it("comes back with its error and its text, and then saves", async () => {
    const page = await site.browser.newPage({ javaScriptEnabled: false });
    await page.goto(`${site.url}/edit`);
    await page.fill("[name=title]", "R");
    await page.click("button");
    await page.getByText("Short").waitFor();
    assertEquals([page.url(), await page.inputValue("[name=title]")], [`${site.url}/edit`, "R"]);

    await page.fill("[name=title]", "Row");
    await page.click("button");
    await page.getByText("Short").waitFor({ state: "detached" });
    assertEquals(saved, [{ title: "Row", urgent: false }]);
  });

  it("hands its errors to the script that loads later, once and for its own row", async () => {
    const { page } = site;
    await page.request.post(`${site.url}/api/tasks/7?_method=PATCH`, {
      form: { title: "R" },
      headers: { accept: "text/html", origin: site.url },
    });
    const errors = await page.evaluate("[errorsOf(8), errorsOf(7), errorsOf(7)]");
    assertEquals(errors, [{}, { title: "Short" }, {}]);
  });
});
