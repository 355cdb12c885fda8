import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe } from "node:test";
import { pathToFileURL } from "node:url";
import { transformSync } from "@babel/core";
import { assertEquals } from "@std/assert";
import compiler from "babel-plugin-react-compiler";
import { root } from "../../tools/workspace.ts";
import { react } from "../react/renderers/react.ts";
import { h, testsOf } from "../react/screen.ts";

const source = `
import { defineModel } from "@weft/model";
import { useForm, useModel, useQuery } from "@weft/react/react";

const kilnModel = defineModel({
  name: "kiln",
  state: { heat: 20 },
  actions: { stoke() { this.heat += 100; } },
});
const describe = (kiln) => kiln.heat + "°";
const glazeAt = (heat) => ({ key: "glaze " + heat, fetch: async () => heat > 20 ? "wet" : "dry" });

function Gauge({ kiln, glaze, order }) {
  return <p>{describe(kiln)} {glaze.data} {order.name.value}</p>;
}

export function Kiln() {
  const kiln = useModel(kilnModel);
  const glaze = useQuery(glazeAt(kiln.heat));
  const order = useForm(() => {}, { initial: { name: "jug" } });
  return (
    <div>
      <Gauge kiln={kiln} glaze={glaze} order={order} />
      <a onClick={() => kiln.stoke()} />
      <b onClick={() => order.name.setValue("vase")} />
    </div>
  );
}`;

describe("React Compiler", () => {
  testsOf(react)("updates memoized text for a model, a query and a form", async (screen) => {
    const code = transformSync(source, {
      filename: "kiln.jsx",
      configFile: false,
      parserOpts: { plugins: ["jsx"] },
      plugins: [[compiler, { panicThreshold: "all_errors" }]],
    })!.code!;
    assertEquals(code.match(/const \$ = _c\(/g)?.length, 2, "Both components must be compiled");
    // Inside the workspace, so that the code resolves its imports as the rest does.
    const folder = mkdtempSync(join(root, ".scratch-"));
    try {
      writeFileSync(join(folder, "kiln.jsx"), `/** @jsxImportSource react */\n${code}`);
      const { Kiln } = await import(pathToFileURL(join(folder, "kiln.jsx")).href);
      await screen.render(h(react.weft.StoreProvider, null, h(Kiln, null)));
    } finally {
      rmSync(folder, { recursive: true });
    }
    await screen.shows("20° dry jug");
    await screen.click("a");
    await screen.shows("120° wet jug");
    await screen.click("b");
    await screen.shows("120° wet vase");
  });
});
