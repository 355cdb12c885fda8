import { after, afterEach, before, beforeEach, describe, it } from "node:test";
import { assert, assertEquals } from "@std/assert";
import { createPool } from "@weft/db/postgres";
import axe from "axe-core";
import { chromium } from "playwright-core";
import { addressOf, launch, post, titlesAt } from "../board/board.ts";
import { createDatabase } from "../support/postgres.ts";
import { program } from "../support/programs.ts";
import { until } from "../support/until.ts";

const { skip, path: executablePath } = program("chromium");

const column = (page, name) => page.getByRole("region", { name, exact: true });
const button = (page, name) => page.getByRole("button", { name, exact: true });
const card = (page, title) => page.getByText(title, { exact: true });
const titlesIn = (page, name) => column(page, name).locator(".title").allTextContents();

async function shows(page, name, titles) {
  await until(async () => `${await titlesIn(page, name)}` === `${titles}`).catch(() => {});
  assertEquals(await titlesIn(page, name), titles);
}

/** Holds back the page's writes. The result lets them through, or fails them. */
async function holdWrites(page) {
  const { promise, resolve } = Promise.withResolvers();
  await page.route("**/api/tasks{,/*}", async (route) => {
    if (route.request().method() === "GET" || await promise === "send") await route.continue();
    else await route.fulfill({ status: 503, json: { detail: "Down for repairs" } });
  });
  return resolve;
}

describe("the board in Chromium", { skip }, () => {
  let database, pool, board, address, browser, context;
  let problems;

  async function open(where = context) {
    const page = await where.newPage();
    page.on("pageerror", (error) => problems.push(error.stack));
    page.on("console", (message) => {
      if (!/^Failed to load resource/.test(message.text())) problems.push(message.text());
    });
    await page.goto(address);
    await page.getByRole("status").getByText("Live").waitFor();
    return page;
  }

  before(async () => {
    database = await createDatabase();
    pool = createPool(database.url);
    address = await addressOf(board = launch({ DATABASE_URL: database.url }));
    browser = await chromium.launch({ executablePath });
  });
  after(async () => {
    await browser?.close();
    await board?.stop();
    await pool?.close();
    await database?.drop();
  });
  beforeEach(async () => {
    problems = [];
    await pool.query(
      "delete from tasks using workspaces w where w.id = workspace_id and slug = 'harbour'",
    );
    for (const title of ["Caulk", "Splice"]) await (await post(address, { title })).text();
    context = await browser.newContext();
  });
  afterEach(async () => {
    await context.close();
    assertEquals(problems, []);
  });

  it("shows a task that one tab adds in another, without a reload", async () => {
    const [first, second] = [await open(), await open()];
    await first.getByLabel("New task").fill("Buy rope");
    await button(first, "Add task").click();
    for (const page of [first, second]) await shows(page, "To do", ["Buy rope", "Splice", "Caulk"]);
    await until(async () => await first.getByLabel("New task").inputValue() === "");
  });

  it("shows what curl and raw SQL write", async () => {
    const page = await open();
    await (await post(address, { title: "By curl", status: "doing" })).text();
    await shows(page, "Doing", ["By curl"]);
    await pool.query("update tasks set status = 'done' where title = 'By curl'");
    await shows(page, "Done", ["By curl"]);
    await shows(page, "Doing", []);
  });

  it("hydrates the server's elements, with no loading state and no request before its stream", async () => {
    const requests = [];
    context.on("request", (request) => requests.push(new URL(request.url()).pathname));
    await context.addInitScript(() => {
      globalThis.removed = [];
      new MutationObserver((changes) => {
        for (const { removedNodes } of changes) {
          removed.push(...[...removedNodes].map((node) => node.nodeName));
        }
      }).observe(document, { childList: true, subtree: true });
    });
    const page = await open();
    assertEquals(await page.evaluate("removed"), []);
    assertEquals(requests.find((path) => path.startsWith("/api/")), "/api/_live");
    assert(!requests.includes("/api/session"));
  });

  it("creates, moves, edits and deletes before the server answers", async () => {
    const page = await open();
    const release = await holdWrites(page);
    await page.getByLabel("New task").fill("Varnish");
    await button(page, "Add task").click();
    await shows(page, "To do", ["Varnish", "Splice", "Caulk"]);
    await button(page, 'Move "Splice" to Doing').click();
    await shows(page, "Doing", ["Splice"]);
    await button(page, 'Delete "Caulk"').click();
    await shows(page, "To do", ["Varnish"]);
    await button(page, 'Edit "Splice"').click();
    await page.getByLabel("Title").fill("Splice the main");
    await button(page, "Save").click();
    await shows(page, "Doing", ["Splice the main"]);
    assertEquals((await titlesAt(address)).sort(), ["Caulk", "Splice"]);

    release("send");
    await until(async () => `${(await titlesAt(address)).sort()}` === "Splice the main,Varnish");
    await button(page, 'Edit "Varnish"').click();
    await button(page, "Cancel").click();
    await shows(page, "To do", ["Varnish"]);
    await shows(page, "Doing", ["Splice the main"]);
  });

  it("takes back writes that fail, and says why", async () => {
    const page = await open();
    const release = await holdWrites(page);
    await button(page, 'Move "Splice" to Doing').click();
    await button(page, 'Edit "Caulk"').click();
    await page.getByLabel("Title").fill("Caulk the deck");
    await button(page, "Save").click();
    await shows(page, "To do", ["Caulk the deck"]);
    release("fail");
    await page.getByRole("alert").getByText('Could not move "Splice"').waitFor();
    await page.locator(".edit .error").getByText("Down for repairs").waitFor();
    assertEquals(await page.getByLabel("Title").inputValue(), "Caulk the deck");
    await button(page, "Cancel").click();
    await shows(page, "To do", ["Splice", "Caulk"]);
    await shows(page, "Doing", []);
  });

  it("takes the next task while the last is on its way", async () => {
    const page = await open();
    const release = await holdWrites(page);
    await page.getByLabel("New task").focus();
    await page.keyboard.type("One\nTwo\nThr", { delay: 20 });
    await shows(page, "To do", ["Two", "One", "Splice", "Caulk"]);
    release("send");
    for (const title of ["One", "Two"]) {
      await until(() => button(page, `Edit "${title}"`).isEnabled());
    }
    assertEquals((await titlesAt(address)).sort(), ["Caulk", "One", "Splice", "Two"]);
    assertEquals(await page.getByLabel("New task").inputValue(), "Thr");
  });

  it("gives back the title of a task that could not be added", async () => {
    const page = await open();
    const release = await holdWrites(page);
    await page.getByLabel("New task").fill("Varnish");
    await button(page, "Add task").click();
    await shows(page, "To do", ["Varnish", "Splice", "Caulk"]);
    release("fail");
    await page.getByRole("alert").getByText('Could not add "Varnish"').waitFor();
    await shows(page, "To do", ["Splice", "Caulk"]);
    assertEquals(await page.getByLabel("New task").inputValue(), "Varnish");
  });

  it("adds, moves and deletes one task for a double click", async () => {
    const page = await open();
    await page.getByLabel("New task").fill("Varnish");
    await button(page, "Add task").dblclick({ delay: 50 });
    await button(page, 'Move "Varnish" to Doing').dblclick({ delay: 50 });
    await button(page, 'Delete "Splice"').dblclick({ delay: 50 });
    await shows(page, "To do", ["Caulk"]);
    await shows(page, "Doing", ["Varnish"]);
    assertEquals(await page.locator("#create-error").textContent(), "");
    await until(async () => `${(await titlesAt(address)).sort()}` === "Caulk,Varnish");
  });

  it("keeps a card that was moved during a search in its new column", async () => {
    const page = await open();
    const release = await holdWrites(page);
    await page.getByLabel("Search tasks").fill("caulk");
    await shows(page, "To do", ["Caulk"]);
    await page.locator(".doing[aria-busy=false]").waitFor();
    await button(page, 'Move "Caulk" to Doing').click();
    await shows(page, "Doing", ["Caulk"]);
    await page.getByLabel("Search tasks").fill("");
    await shows(page, "To do", ["Splice"]);
    await shows(page, "Doing", ["Caulk"]);
    release("fail");
    await shows(page, "To do", ["Splice", "Caulk"]);
  });

  for (const outcome of ["send", "fail"]) {
    it(`leaves the keyboard with a user who types on while an edit is saved (${outcome})`, async () => {
      const page = await open();
      const release = await holdWrites(page);
      await button(page, 'Edit "Caulk"').click();
      await page.getByLabel("Title").fill("Tar");
      await button(page, "Save").click();
      await page.getByLabel("New task").fill("Var");
      release(outcome);
      await button(page, outcome === "send" ? 'Edit "Tar"' : "Save").waitFor();
      await page.keyboard.type("nish", { delay: 50 });
      assertEquals(await page.getByLabel("New task").inputValue(), "Varnish");
    });
  }

  it("shows an empty title's error beside the field", async () => {
    const page = await open();
    await page.getByLabel("New task").fill("   ");
    await button(page, "Add task").click();
    await page.getByText("Give the task a title").waitFor();
    assertEquals(await page.getByLabel("New task").getAttribute("aria-invalid"), "true");
  });

  it("searches for literal text, and loads more", async () => {
    const titles = Array.from({ length: 10 }, (_, index) => `Crate ${index} at 5%`);
    for (const title of titles) await (await post(address, { title })).text();
    const page = await open();
    assertEquals((await titlesIn(page, "To do")).length, 8);
    await button(page, "Load more").click();
    await card(page, "Caulk").waitFor();
    assertEquals(
      [(await titlesIn(page, "To do")).length, await button(page, "Load more").count()],
      [12, 0],
    );
    await page.getByLabel("Search tasks").pressSequentially("3 AT 5%");
    await shows(page, "To do", ["Crate 3 at 5%"]);
    await column(page, "Done").getByText('Nothing matches "3 AT 5%"').waitFor();
  });

  it("says that a column failed to load, and loads it on request", async () => {
    const page = await open();
    await page.route("**/api/tasks?*", (route) => route.fulfill({ status: 500 }));
    await page.getByLabel("Search tasks").fill("caulk");
    await column(page, "To do").getByText("Could not load").waitFor();
    await page.unrouteAll();
    await button(column(page, "To do"), "Try again").click();
    await shows(page, "To do", ["Caulk"]);
  });

  it("is usable by keyboard, which follows a card", async () => {
    const page = await open();
    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    const focused = (selector) => page.locator(`${selector}:focus`).waitFor();
    await page.getByLabel("Search tasks").focus();
    await press("Tab", "Enter");
    await focused(".doing .card");
    await press("Tab", "Tab", "Tab", "Enter");
    await focused(".edit input");
    await page.keyboard.type("Whip");
    await press("Enter");
    await shows(page, "Doing", ["Whip"]);
    await focused(".doing .card");
    await press("Tab", "Tab", "Tab", "Tab", "Enter");
    await shows(page, "Doing", []);
    await focused(".doing h2");
  });

  it("keeps the theme across a reload, and in other tabs", async () => {
    const [page, other] = [await open(), await open()];
    await button(page, "Switch between light and dark").click();
    await other.locator("html[data-theme=dark]").waitFor();
    await page.route(
      "**/app.js",
      (route) => route.fulfill({ contentType: "text/javascript", body: "" }),
    );
    await page.reload();
    assertEquals(await page.locator("html").getAttribute("data-theme"), "dark");
  });

  it("switches workspace, and says what that stands in for", async () => {
    const page = await open();
    await page.getByText("stands in for real sign-in").waitFor();
    await button(page, "Orchard co-op").click();
    await card(page, "Mend the press").waitFor();
    assertEquals(await card(page, "Caulk").count(), 0);
  });

  it("takes the other tabs along to another workspace", async () => {
    const [page, other] = [await open(), await open()];
    await button(page, "Orchard co-op").click();
    await card(other, "Mend the press").waitFor();
    assertEquals(await button(other, "Orchard co-op").getAttribute("aria-pressed"), "true");
  });

  it("creates a task, and shows a form's error, with JavaScript off", async () => {
    const plain = await browser.newContext({ javaScriptEnabled: false });
    const page = await plain.newPage();
    await page.goto(address);
    await button(page, "Add task").click();
    await page.locator("#create-error").getByText(/title|Required/).waitFor();
    assertEquals(page.url(), `${address}/`);
    await page.getByLabel("New task").fill("Oil the winch");
    await button(page, "Add task").click();
    await card(page, "Oil the winch").waitFor();
    assertEquals(await page.locator("#create-error").textContent(), "");
    await plain.close();
  });

  it("fits a phone's width, long words included", async () => {
    await (await post(address, { title: "W".repeat(200) })).text();
    const page = await open();
    await page.setViewportSize({ width: 320, height: 640 });
    assertEquals(await page.evaluate("document.documentElement.scrollWidth"), 320);
  });

  it("never shows one workspace's tasks in the other", async () => {
    const elsewhere = await browser.newContext();
    await elsewhere.addCookies([{ name: "workspace", value: "orchard", url: address }]);
    const [harbour, orchard] = [await open(), await open(elsewhere)];
    const bodies = [];
    orchard.on("response", (response) => {
      if (response.url().includes("/api/tasks")) bodies.push(response.text().catch(() => ""));
    });
    await (await post(address, { title: "Harbour only" })).text();
    await card(harbour, "Harbour only").waitFor();
    await (await post(address, { title: "Orchard only" }, { cookie: "workspace=orchard" })).text();
    await card(orchard, "Orchard only").waitFor();
    assert(
      ![await orchard.content(), ...await Promise.all(bodies)].join().includes("Harbour only"),
    );
    await shows(harbour, "To do", ["Harbour only", "Splice", "Caulk"]);
    await elsewhere.close();
  });

  it("shows markup in a title as text, live and from the server", async () => {
    const title = "</script><img src=x>";
    const page = await open();
    await page.getByLabel("New task").fill(title);
    await button(page, "Add task").click();
    await until(async () => (await titlesAt(address)).includes(title));
    for (const tab of [page, await open()]) {
      await shows(tab, "To do", [title, "Splice", "Caulk"]);
      assertEquals(await tab.locator("img").count(), 0);
    }
  });

  it("has no accessibility finding in either theme, at either width", async () => {
    const page = await open();
    await button(page, "Add task").click();
    await button(page, 'Edit "Caulk"').click();
    await page.evaluate(axe.source);
    for (const colorScheme of ["light", "dark"]) {
      for (const width of [1100, 360]) {
        await page.emulateMedia({ colorScheme });
        await page.setViewportSize({ width, height: 700 });
        const { violations, passes } = await page.evaluate("axe.run()");
        assertEquals(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`), []);
        assert(passes.some(({ id }) => id === "color-contrast"));
      }
    }
  });

  it("keeps two tabs in step through a restart of the server", async () => {
    const tabs = [await open(), await open()];
    await board.stop();
    for (const page of tabs) await page.getByRole("status").getByText("Reconnecting").waitFor();
    await pool.query("delete from tasks where title = 'Splice'");
    await addressOf(board = launch({ DATABASE_URL: database.url, PORT: new URL(address).port }));
    for (const page of tabs) {
      await page.getByRole("status").getByText("Live").waitFor();
      await shows(page, "To do", ["Caulk"]);
    }
    await button(tabs[0], 'Move "Caulk" to Doing').click();
    await shows(tabs[1], "Doing", ["Caulk"]);
  });
});
