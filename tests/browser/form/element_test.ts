import { describe, it } from "node:test";
import { assertEquals } from "@std/assert";
import { skip, useSite } from "../site.ts";

const script = `
  import { signal } from "@preact/signals-core";
  import { form } from "@weft/query/form";
  import { s } from "@weft/schema";

  Object.assign(window, { s, signal, form });
  window.mount = (html, options, { verb = "POST", bind = true, fail } = {}) => {
    window.f?.dispose();
    window.sent = [];
    const meta = { method: verb, schema: options.schema, needsId: false, url: () => "/save" };
    const save = async (input) => {
      sent.push(input);
      if (fail) throw new Error("Down");
    };
    window.f = form(options.schema ? Object.assign(save, { meta }) : save, options);
    const main = document.querySelector("main");
    main.innerHTML = '<form action="' + f.action + '" novalidate>' + html + "<button id=go></button></form>";
    main.firstChild.addEventListener("submit", f.onSubmit);
    if (bind) f.ref(main.firstChild);
  };
`;

describe("a form bound to an element", { skip }, () => {
  const site = useSite(script);
  const run = (code: string) => site.page.evaluate(code);
  const mount = (html: string, options: string, setup = {}) =>
    run(`mount(${JSON.stringify(html)}, ${options}, ${JSON.stringify(setup)})`);
  const field = (name: string) => site.page.locator(`[name="${name}"]`);
  const submit = async () => {
    await run("go.click()");
    return await run("sent.at(-1)");
  };
  const titled = `schema: s.object({ title: s.string().min(2, "Short"), note: s.string() })`;
  const twoInputs = "<input name=title><textarea name=note></textarea>";

  it("shows initial values, and follows typing and leaving", async () => {
    await mount(twoInputs, `{ ${titled}, initial: { title: "Row" } }`);
    assertEquals([await field("title").inputValue(), await run("f.dirty")], ["Row", false]);
    await field("title").fill("Rows");
    const state = "[f.title.value, f.title.dirty, f.title.touched, f.note.dirty]";
    assertEquals(await run(state), ["Rows", true, false, false]);
    await field("note").fill("a\nb");
    assertEquals(await run(state), ["Rows", true, true, true]);
    assertEquals(await submit(), { title: "Rows", note: "a\nb" });
    assertEquals(new URL(site.page.url()).pathname, "/");
  });

  it("focuses the first error, and checks it again on blur only after a submit", async () => {
    await mount(twoInputs, `{ ${titled} }`);
    await field("title").fill("R");
    await field("note").focus();
    assertEquals(await run("f.errors"), {});
    await submit();
    assertEquals(await run("[f.title.error, document.activeElement.name]"), ["Short", "title"]);
    await field("title").fill("Row");
    assertEquals(await run("f.title.error"), "Short");
    await field("title").blur();
    assertEquals(await run("f.errors"), {});
  });

  it("checks an error again when a field is changed from outside, as no blur follows", async () => {
    const schema = `s.object({ title: s.string().min(2, "Short"), day: s.iso.date() })`;
    await mount("<input name=title>", `{ schema: ${schema} }`);
    await submit();
    await run(`f.day.setValue("2031-08-09"); f.title.setValue("Row")`);
    assertEquals(await run("[f.errors, document.activeElement.name]"), [
      { title: "Short" },
      "title",
    ]);
    await run(`f.title.setValue("R"); go.focus(); f.title.setValue("Row")`);
    assertEquals(await run("f.errors"), {});
  });

  it("checks an error again on each keystroke when asked", async () => {
    await mount(twoInputs, `{ ${titled}, revalidateOn: "change" }`);
    await submit();
    await field("title").pressSequentially("Ro");
    assertEquals(await run("f.errors"), {});
  });

  it("reads every kind of control, and writes each back on reset", async () => {
    const html = `<input type=checkbox name=gift><input type=number name=qty>
      <input type=checkbox name=tops value=a><input type=checkbox name=tops value=b>
      <input type=radio name=size value=1><input type=radio name=size value=2>
      <select name=port><option>x<option>y</select><input type=hidden name=token value=t>
      <select name=days multiple><option>1<option>2</select><button type=reset id=undo></button>`;
    const initial = { gift: true, qty: 2, tops: ["b"], size: 2, port: "y", days: [2] };
    const schema = `s.object({ gift: s.boolean(), qty: s.number(), tops: s.array(s.string()),
      size: s.int(), port: s.string(), days: s.array(s.int()), token: s.string() })`;
    await mount(html, `{ schema: ${schema}, initial: ${JSON.stringify(initial)} }`);
    const shown = "new URLSearchParams(new FormData(document.forms[0])).toString()";
    const start = "gift=on&qty=2&tops=b&size=2&port=y&token=t&days=2";
    assertEquals([await run(shown), await run("f.dirty")], [start, false]);

    await field("gift").uncheck();
    await field("qty").fill("1.50");
    await field("tops").last().uncheck();
    await field("size").first().check();
    await field("port").selectOption("x");
    await field("days").selectOption(["1", "2"]);
    const changed = { gift: false, qty: 1.5, tops: [], size: 1, port: "x", days: [1, 2] };
    assertEquals(await submit(), { ...changed, token: "t" });

    await run("undo.click()");
    assertEquals(await run(shown), start);
    assertEquals(await submit(), { ...initial, token: "t" });
  });

  it("goes by the controls' types when the schema has no shape", async () => {
    const html = `<input name=zip value=007><input type=number name=qty value=2.50>
      <input type=checkbox name=gift><input type=checkbox name=tops value=a checked>
      <input type=date name=day value=2031-08-09><input type=number name=blank>`;
    await mount(html, "{}");
    const expected = { zip: "007", qty: 2.5, gift: false, tops: ["a"], day: "2031-08-09" };
    assertEquals(await submit(), expected);
  });

  it("keeps 9 August a calendar day west of UTC, and an untouched instant exact", async () => {
    const html = `<input type=date name=sailsOn><input type=date name=due>
      <input type=datetime-local name=at>`;
    await mount(
      html,
      `{ schema: s.object({ sailsOn: s.iso.date(), due: s.date(), at: s.date() }),
        initial: { due: new Date("2031-08-09"), at: new Date("2031-08-09T01:02:03.456Z") } }`,
    );
    const shown = [await field("due").inputValue(), await field("at").inputValue()];
    assertEquals(shown, ["2031-08-09", "2031-08-09T01:02"]);
    await field("sailsOn").fill("2031-08-09");
    await field("due").fill("2031-08-10");
    assertEquals(await submit(), {
      sailsOn: "2031-08-09",
      due: new Date("2031-08-10"),
      at: new Date("2031-08-09T01:02:03.456Z"),
    });
  });

  it("sends no file until one is chosen, even an empty one, and clears it afterwards", async () => {
    await mount(
      "<input type=file name=portrait>",
      `{ schema: s.object({ portrait: s.file().nullable().optional() }), resetOnSuccess: true,
        initial: { portrait: "/old.png" } }`,
    );
    assertEquals(await submit(), {});
    await run(`{
      const files = new DataTransfer();
      files.items.add(new File([], "empty.png"));
      document.forms[0].portrait.files = files.files;
      go.click();
    }`);
    assertEquals(await run("sent.at(-1).portrait.name"), "empty.png");
    assertEquals(await field("portrait").inputValue(), "");
  });

  it("patches only what the page shows, unticked and emptied fields included", async () => {
    const schema = `s.object({ title: s.string(), urgent: s.boolean(), done: s.boolean(),
      points: s.int(), owner: s.string() }).partial()`;
    await mount(
      `<input name=title><input type=checkbox name=urgent><input name=points>
        <fieldset disabled><input name=owner></fieldset>`,
      `{ schema: ${schema},
        initial: { id: 1, title: "a", urgent: true, done: true, points: 3, owner: "Ida" } }`,
      { verb: "PATCH" },
    );
    await field("title").fill("");
    await field("urgent").uncheck();
    assertEquals(await submit(), { title: "", urgent: false, points: 3 });
    await field("points").fill("");
    await submit();
    assertEquals(await run("[sent.length, Object.keys(f.errors)]"), [1, ["points"]]);
  });

  it("patches a nested value that a widget without a control has set", async () => {
    const schema = "s.object({ place: s.object({ lat: s.number(), lon: s.number() }).optional() })";
    await mount("", `{ schema: ${schema}, initial: { place: { lat: 1, lon: 2 } } }`, {
      verb: "PATCH",
    });
    await run("f.place.lat.setValue(3)");
    assertEquals(await submit(), { place: { lat: 3, lon: 2 } });
  });

  it("sends the pressed button, values set by scripts, and values with no control", async () => {
    await mount(
      "<input name=title><button name=intent value=draft></button>",
      `{ initial: { project: 7 } }`,
    );
    await run(`document.forms[0].elements.title.value = "Set"; f.colour.setValue("red")`);
    await field("intent").click();
    assertEquals(await run("sent"), [{ project: 7, title: "Set", colour: "red", intent: "draft" }]);
  });

  it("works with controls that hide the element's own properties", async () => {
    const names = ["action", "reset", "elements", "ownerDocument", "getRootNode", "localName"];
    await mount(names.map((name) => `<input name=${name}>`).join(""), "{}", { bind: false });
    await run(`for (const it of document.querySelectorAll("input")) it.value = it.name`);
    assertEquals(await submit(), Object.fromEntries(names.map((name) => [name, name])));
    await run("f.reset()");
    assertEquals(await field("reset").inputValue(), "");
  });

  it("keeps the edit, focus and caret through a refetch, and updates the rest", async () => {
    await run(`void (window.row = signal({ title: "boat", note: "a" }))`);
    await mount(twoInputs, `{ initial: () => row.value }`);
    await field("title").focus();
    await run("document.activeElement.setSelectionRange(1, 1)");
    await site.page.keyboard.type("l");
    await run(`row.value = { title: "ship", note: "b" }`);
    await site.page.keyboard.type("l");
    const shown = [await field("title").inputValue(), await field("note").inputValue()];
    assertEquals(shown, ["blloat", "b"]);
  });

  it("keeps what was typed before it was bound", async () => {
    await mount(twoInputs, `{ initial: { title: "a", note: "b" } }`, { bind: false });
    await field("title").fill("early");
    await run("f.ref(document.forms[0])");
    assertEquals(await submit(), { title: "early", note: "b" });
  });

  it("finds its element by its action, but not when another form has the same", async () => {
    await mount(twoInputs, `{ ${titled}, initial: { title: "Row" } }`, { bind: false });
    await field("note").fill("a");
    assertEquals([await field("title").inputValue(), await run("f.note.dirty")], ["Row", true]);

    const meta = `{ method: "POST", url: () => "/save" }`;
    await run(`f.dispose(); document.forms[0].remove();
      void (window.twin = form(Object.assign(() => {}, { meta: ${meta} })))`);
    await mount(twoInputs, `{ ${titled}, initial: { title: "Row" } }`, { bind: false });
    await field("title").fill("Mine");
    assertEquals(await run("[f.dirty, twin.dirty]"), [false, false]);
    assertEquals(await submit(), { title: "Mine", note: "" });
    await run("twin.dispose()");
  });

  it("fills controls and choices that arrive later", async () => {
    await mount("<select name=port></select>", `{ initial: { port: "y", note: "n" } }`);
    await run(`document.forms[0].port.innerHTML = "<option>x<option>y";
      document.forms[0].insertAdjacentHTML("beforeend", "<input name=note>")`);
    assertEquals([await field("port").inputValue(), await field("note").inputValue()], ["y", "n"]);
    assertEquals(await run("f.dirty"), false);
  });

  it("sends the choice that a select shows once its options have arrived", async () => {
    await mount("<select name=port></select>", "{}");
    await run(`document.forms[0].port.innerHTML = "<option>x<option>y"`);
    assertEquals([await field("port").inputValue(), await run("f.dirty")], ["x", false]);
    assertEquals(await submit(), { port: "x" });
  });

  it("follows rows that the page removes and renumbers", async () => {
    const rows = [0, 1, 2].map((index) => `<input name=items.${index}.name>`).join("");
    const schema = "s.object({ items: s.array(s.object({ name: s.string() })) })";
    const initial = { items: [{ name: "a" }, { name: "b" }, { name: "c" }] };
    await mount(rows, `{ schema: ${schema}, initial: ${JSON.stringify(initial)} }`, { fail: true });
    const removeFirst = `document.querySelector("input").remove();`;
    await run(removeFirst);
    assertEquals(await submit(), { items: [{ name: "b" }, { name: "c" }] });
    await run(
      `document.querySelectorAll("input").forEach((it, n) => it.name = "items." + n + ".name")`,
    );
    assertEquals(await submit(), { items: [{ name: "b" }, { name: "c" }] });
    await run(removeFirst + removeFirst);
    assertEquals(await submit(), { items: [] });
  });

  it("resets to the markup's latest default", async () => {
    await mount("<input name=title value=old>", "{}");
    await field("title").fill("typed");
    await run(`document.querySelector("input").defaultValue = "new"; f.reset()`);
    assertEquals([await field("title").inputValue(), await run("f.dirty")], ["new", false]);
  });

  it("gives up an element that another form claims", async () => {
    await mount(twoInputs, "{}");
    await run("void (window.other = form(() => {})).ref(document.forms[0])");
    await field("title").fill("a");
    assertEquals(await run("[f.dirty, other.dirty]"), [false, true]);
    await run("other.dispose()");
  });

  it("hears nothing once it is disposed", async () => {
    await mount(twoInputs, "{}");
    await run(`f.dispose(); f.note.setValue("x")`);
    await field("title").fill("a");
    assertEquals([await run("f.title.dirty"), await field("note").inputValue()], [false, ""]);
  });
});
