import { describe, it } from "node:test";
import { assertEquals } from "@std/assert";
import { skip, useSite } from "../site.ts";

const script = `
  import { createFormController } from "@weft/query/form";
  import { s } from "@weft/schema";
  import * as preact from "preact";
  import * as preactHooks from "preact/hooks";
  import * as react from "react";
  import { createRoot } from "react-dom/client";

  const schema = s.object({
    title: s.string().min(2, "Short"), code: s.string(), price: s.number(), own: s.string(),
    gift: s.boolean(), port: s.string(), items: s.array(s.object({ id: s.int(), name: s.string() })),
  });
  const items = [{ id: 1, name: "a" }, { id: 2, name: "b" }, { id: 3, name: "c" }];
  const initial = { title: "", code: "", price: 1, gift: false, port: "x", items };

  function createApp({ createElement: h }, { useState, useLayoutEffect }, onText) {
    const React = { createElement: h };
    return function App() {
      const [controller] = useState(() =>
        createFormController((input) => void (window.sent = input), { schema, initial, resetOnSuccess: true }));
      const [, redraw] = useState();
      useLayoutEffect(() => controller.subscribe(() => redraw({})), []);
      useLayoutEffect(controller.start, []);
      const f = controller.getSnapshot();
      const [own, setOwn] = useState("");
      const text = (handle) => ({ [onText]: (event) => handle(event.currentTarget.value) });
      window.renders++;
      return (
        <form method={f.method} onSubmit={f.onSubmit} ref={f.ref}>
          <input name={f.fields.title} />
          <output>{f.title.error}</output>
          <input name="code" value={f.code.value} {...text((it) => f.code.setValue(it.toUpperCase()))} />
          <input name="price" value={f.price.value} {...text(f.price.setValue)} />
          <input name="own" value={own} {...text(setOwn)} data-dirty={String(f.own.dirty)} />
          <input name="gift" type="checkbox" checked={f.gift.value}
            onChange={(event) => f.gift.setValue(event.currentTarget.checked)} />
          <select name="port" value={f.port.value}
            onChange={(event) => f.port.setValue(event.currentTarget.value)}>
            <option>x</option><option>y</option>
          </select>
          {f.items.value.map(({ id }, index) => <input key={id} name={"items." + index + ".name"} />)}
          <button id="drop" type="button" onClick={() => f.items.setValue(f.items.value.slice(1))} />
          <button id="go" />
        </form>
      );
    };
  }

  let unmount;
  window.mount = (renderer) => {
    unmount?.();
    window.sent = undefined;
    const root = document.querySelector("main").appendChild(document.createElement("div"));
    if (renderer === "Preact") {
      preact.render(preact.h(createApp(preact, preactHooks, "onInput")), root);
      unmount = () => preact.render(null, root);
    } else {
      const app = createRoot(root);
      const App = createApp(react, react, "onChange");
      app.render(react.createElement(react.StrictMode, null, react.createElement(App)));
      unmount = () => app.unmount();
    }
  };
`;

describe("a form in a renderer", { skip }, () => {
  const site = useSite(script);
  const run = (code: string) => site.page.evaluate(code);
  const field = (name: string) => site.page.locator(`[name="${name}"]`);
  const shows = (text: string) =>
    site.page.waitForFunction(
      `[...document.querySelectorAll("input:not([type]), select")].map((it) => it.value).join() ===
        ${JSON.stringify(text)}`,
    );
  const items = [{ id: 1, name: "a" }, { id: 2, name: "b" }, { id: 3, name: "c" }];

  for (const renderer of ["Preact", "React"]) {
    it(`takes controlled and uncontrolled inputs under ${renderer}`, async () => {
      await run(`mount("${renderer}")`);
      await site.page.click("#go");
      await site.page.getByText("Short").waitFor();
      await run("renders = 0");
      await field("title").pressSequentially("Row");
      assertEquals(await run("renders"), 0);

      await field("code").pressSequentially("ab");
      await field("price").press("End");
      await field("price").pressSequentially(".05");
      await field("own").pressSequentially("mine");
      await field("gift").check();
      await field("port").press("ArrowDown");
      await shows("Row,AB,1.05,mine,y,a,b,c");
      await site.page.click("#go");
      const sent = { title: "Row", code: "AB", price: 1.05, own: "mine", gift: true, port: "y" };
      assertEquals(await run("sent"), { ...sent, items });
      assertEquals(await field("title").inputValue(), "");
    });

    it(`keeps each keyed row's text when ${renderer} removes a row or restores it`, async () => {
      await run(`mount("${renderer}")`);
      await field("title").fill("Row");
      await field("items.2.name").fill("C");
      await site.page.click("#drop");
      await shows("Row,,1,,x,b,C");
      await site.page.click("#go");
      assertEquals(await run("sent.items"), [items[1], { id: 3, name: "C" }]);
      await shows(",,1,,x,a,b,c");
    });
  }
});
