import { describe, it } from "node:test";
import { assertEquals } from "@std/assert";
import { installReact18 } from "../../bundled/react_18.ts";
import { skip, useSite } from "../site.ts";

const boat = `
  import { defineModel } from "@weft/model";
  const boatModel = defineModel({
    name: "boat",
    state: { name: "boat" },
    actions: { rename(name) { this.name = name; } },
  });
  function Name() {
    const { name, rename } = useModel(boatModel);
    const handlers = { [typing]: (event) => rename(event.currentTarget.value) };
    return h("p", null, h("input", { value: name, ...handlers }), h("output", null, name));
  }
  const app = h(StoreProvider, null, h(Name));`;

const onReact = `
  import { StoreProvider, useModel } from "@weft/react/react";
  import { createElement as h } from "react";
  import { createRoot } from "react-dom/client";
  const typing = "onChange";
  ${boat}
  createRoot(document.querySelector("main")).render(app);`;

const onPreact = `
  import { StoreProvider, useModel } from "@weft/react";
  import { h, render } from "preact";
  const typing = "onInput";
  ${boat}
  render(app, document.querySelector("main"));`;

for (const name of ["Preact", "React 18", "React 19"]) {
  describe(`an input bound to a model, in ${name}`, { skip }, () => {
    const alias = name === "React 18" ? installReact18() : {};
    const site = useSite(name === "Preact" ? onPreact : onReact, undefined, { alias });

    it("keeps the caret where the user types", async () => {
      const input = site.page.locator("input");
      await input.focus();
      await input.evaluate((it: HTMLInputElement) => it.setSelectionRange(1, 1));
      await site.page.keyboard.type("lo");
      await site.page.getByText("blooat").waitFor();
      assertEquals(await input.evaluate((it: HTMLInputElement) => it.selectionStart), 3);
    });
  });
}

describe("Preact with no hook and no preact/compat", { skip }, () => {
  const site = useSite(`
    import { StoreProvider } from "@weft/react";
    import { createStore, defineModel } from "@weft/model";
    import { query } from "@weft/query";
    import { form } from "@weft/query/form";
    import { h, render } from "preact";

    const kiln = createStore().getModel(defineModel({
      name: "kiln",
      state: { heat: 20 },
      actions: { stoke() { this.heat += 100; } },
    }));
    const glaze = query(() => ({ key: "glaze " + kiln.heat, fetch: async () => kiln.heat / 10 }));
    const order = form(() => {}, { initial: { name: "jug" } });
    const onClick = () => (kiln.stoke(), order.name.setValue("vase"));
    const Kiln = () => h("button", { onClick }, [kiln.heat, glaze.data, order.name.value].join());
    render(h(StoreProvider, null, h(Kiln)), document.querySelector("main"));`);

  it("follows a model, a query and a form that were made outside a component", async () => {
    await site.page.getByText("20,2,jug").click();
    assertEquals(await site.page.getByText("120,12,vase").textContent(), "120,12,vase");
  });
});
