import { FIRST_PAINT_SCRIPT } from "../theme/first_paint.ts";

export interface Asset {
  type: string;
  body: string;
}

/** The page's files, by path. The script is bundled here, at start-up, so there is no build step. */
export async function loadAssets(): Promise<Map<string, Asset>> {
  const { errors, outputFiles } = await Deno.bundle({
    entrypoints: [import.meta.resolve("../browser.tsx")],
    platform: "browser",
    minify: true,
    write: false,
  });
  if (errors.length > 0) throw new Error(`the page does not compile: ${errors[0].text}`);
  const read = (file: string) => Deno.readTextFile(new URL(`../${file}`, import.meta.url));
  return new Map([
    ["/app.js", { type: "text/javascript", body: outputFiles![0].text() }],
    ["/first_paint.js", { type: "text/javascript", body: FIRST_PAINT_SCRIPT }],
    ["/style.css", { type: "text/css", body: await read("style.css") }],
    ["/icon.svg", { type: "image/svg+xml", body: await read("icon.svg") }],
  ]);
}
