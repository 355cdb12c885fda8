// Follows the tutorial literally, but for its port.
import { readFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import process from "node:process";
import { describe, it } from "node:test";
import { assertEquals } from "@std/assert";
import { chromium } from "playwright-core";
import { root } from "../../tools/workspace.ts";
import { freePort } from "../support/network.ts";
import { type Running, start } from "../support/process.ts";
import { program } from "../support/programs.ts";
import { Project } from "./project.ts";

const { skip, path: executablePath } = program("chromium");

describe("the tutorial", { skip }, () => {
  it("leads from an empty folder to a page that is live in two tabs", async () => {
    await using cleanup = new AsyncDisposableStack();
    const project = cleanup.use(new Project());
    project.run("git", ["clone", "--quiet", root, "weft"]);
    const port = await freePort();
    const markdown = readFileSync(join(root, "docs/tutorial.md"), "utf8").replaceAll(
      "8000",
      `${port}`,
    );
    const env = { PATH: dirname(process.execPath) + delimiter + process.env.PATH };
    const browser = cleanup.use(await chromium.launch({ executablePath }));
    const tabs = [await browser.newPage(), await browser.newPage()];
    let folder = "";
    let server: Running | undefined;

    for (const [, language, code] of markdown.matchAll(/^```(\w+)\n([^]*?)^```$/gm)) {
      if (language !== "sh") {
        project.write(join(folder, /^\/\/ (\S+)/.exec(code)[1]), code);
        continue;
      }
      for (const line of code.trim().split("\n")) {
        const options = { cwd: join(project.folder, folder), env };
        if (line.startsWith("cd ")) folder = line.slice("cd ".length);
        else if (line !== "deno run -A server.ts") project.run("sh", ["-c", line], options);
        else {
          server = cleanup.use(start("sh", ["-c", `exec ${line}`], options));
          await server.printed(/Listening/);
          for (const tab of tabs) await tab.goto(`http://127.0.0.1:${port}`);
        }
      }
    }

    for (const tab of tabs) await tab.getByText("From curl").waitFor();
    const [first, second] = tabs;
    await first.getByText("Add").click();
    await first.getByText("Write something").waitFor();
    await first.getByLabel("Note").fill("From a tab");
    await first.getByText("Add").click();
    await second.getByText("From a tab").getByText("Delete").click();
    await first.getByText("From a tab").waitFor({ state: "detached" });
    assertEquals(await second.locator("p").count(), 1);
  });
});
