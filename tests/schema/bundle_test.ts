import { it } from "node:test";
import { assertEquals } from "@std/assert";
import { stop } from "esbuild";
import { bundle } from "../../tools/bundle.ts";

it("bundles only the builders that a program uses", async () => {
  const marks = ["too_deep", "$defs", "invalid_intersection", "invalid_key", "ulid", "x-native"];
  async function marksIn(schema: string) {
    const source = `import * as s from "@weft/schema"; console.log(${schema});`;
    const { code } = await bundle(source, { minify: true });
    return marks.filter((mark) => code.includes(mark));
  }
  assertEquals(await marksIn("s.object({ email: s.email(), ids: s.array(s.number()) })"), []);
  assertEquals(await marksIn("s"), marks);
  await stop();
});
