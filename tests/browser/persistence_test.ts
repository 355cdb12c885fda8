import { afterEach, beforeEach, describe, it } from "node:test";
import { assertEquals, assertStringIncludes } from "@std/assert";
import type { BrowserContext, Page } from "playwright-core";
import { skip, useSite } from "./site.ts";

const script = `
  import { createStore, defineModel, snapshot } from "@weft/model";
  import { persist } from "@weft/model/plugins";

  const audioModel = defineModel({
    name: "audio",
    state: { pitch: 1, muted: false, extra: null },
  });
  window.errors = [];
  window.events = 0;
  addEventListener("storage", () => events++);
  window.snapshot = snapshot;
  window.start = async (options) => {
    window.store = createStore({
      plugins: [[persist, { key: "app", ...options }]],
      onError: (error) => errors.push(error.message),
    });
    window.audio = store.getModel(audioModel);
    await store.ready();
  };

  const answer = (request) => new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
  async function inDatabase(ask) {
    const opening = indexedDB.open("test");
    opening.onupgradeneeded = () => opening.result.createObjectStore("values");
    const transaction = (await answer(opening)).transaction("values", "readwrite");
    const done = new Promise((resolve) => transaction.oncomplete = resolve);
    const result = await answer(ask(transaction.objectStore("values")));
    await done;
    return result;
  }
  window.database = {
    get: (key) => inDatabase((values) => values.get(key)),
    set: (key, value) => inDatabase((values) => values.put(value, key)),
    remove: (key) => inDatabase((values) => values.delete(key)),
  };
`;

describe("persistence in a browser", { skip }, () => {
  const site = useSite(script);
  let profile: BrowserContext;
  beforeEach(async () => void (profile = await site.browser.newContext()));
  afterEach(() => profile.close());

  async function load(options = "{}", tab?: Page): Promise<Page> {
    tab ??= await profile.newPage();
    await tab.goto(site.url);
    await tab.evaluate(`start(${options})`);
    return tab;
  }
  const sound = (tab: Page) => tab.evaluate("[audio.pitch, audio.muted]");

  it("keeps two tabs in step without an echo, and signs both out", async () => {
    const [a, b] = [await load(), await load()];
    await a.evaluate("audio.pitch = 7");
    await b.waitForFunction("audio.pitch === 7");
    await b.evaluate("audio.muted = true");
    await a.waitForFunction("audio.muted");
    assertEquals([await a.evaluate("events"), await b.evaluate("events")], [1, 1]);
    assertEquals(await sound(await load("{}", a)), [7, true]);

    await a.evaluate("store.reset()");
    await b.waitForFunction("audio.pitch === 1 && !audio.muted");
    assertEquals(await b.evaluate("[localStorage.length, errors]"), [0, []]);
  });

  it("keeps sessionStorage for one tab, and makes a throttled write as the page goes", async () => {
    const options = `{ storage: "sessionStorage", throttle: 600000 }`;
    const tab = await load(options);
    await tab.evaluate("audio.pitch = 7");
    assertEquals(await tab.evaluate("sessionStorage.length"), 0);
    assertEquals(await sound(await load(options, tab)), [7, false]);
    assertEquals(await sound(await load(options)), [1, false]);
  });

  it("reports a full storage, and catches up once the state fits", async () => {
    const tab = await load();
    await tab.evaluate(`audio.$patch({ pitch: 7, extra: "x".repeat(6e6) })`);
    assertStringIncludes(await tab.evaluate<string>("errors[0]"), "exceeded the quota");
    await tab.evaluate("audio.$patch({ extra: null })");
    assertEquals(await sound(await load("{}", tab)), [7, false]);
  });

  it("restores types from IndexedDB, which takes a snapshot as it is", async () => {
    const tab = await load("{ storage: database }");
    await tab.evaluate(`(async () => {
      audio.$patch({ extra: new Map([["a", new Set([new Date(5), 6n])]]) });
      await store.ready();
      await database.set("copy", snapshot({ outer: audio.extra }));
    })()`);
    await load("{ storage: database }", tab);
    for (const map of ["audio.extra", `(await database.get("copy")).outer`]) {
      const members = await tab.evaluate(`(async () => [...${map}.get("a")])()`);
      assertEquals(members, [new Date(5), 6n]);
    }
  });
});
