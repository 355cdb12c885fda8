import { describe, it } from "node:test";
import { setTimeout as delay } from "node:timers/promises";
import { assertEquals } from "@std/assert";
import { form } from "@weft/query/form";
import { s } from "@weft/schema";

type Account = { handle: string; city: string };
const schema = s.object({ handle: s.string().min(2, "Short"), city: s.string().min(2, "Short") });
const accept = (_: Account) => {};

/** A schema that refuses an empty handle at once, and waits to be told about any other. */
function slowSchema() {
  const pending: ((message?: string) => Promise<void>)[] = [];
  const answer = (value: unknown, message?: string) =>
    message ? { issues: [{ path: [{ key: "handle" }], message }] } : { value };
  const validate = (value: unknown) =>
    (value as Account).handle
      ? new Promise((resolve) => pending.push((it) => (resolve(answer(value, it)), delay(0))))
      : answer(value, "Required");
  return { pending, schema: { "~standard": { validate } } };
}

describe("revalidation", () => {
  it("starts after the first submit, and looks only at fields that have an error", async () => {
    const account = form(accept, { schema, revalidateOn: "change", initial: { city: "Oslo" } });
    account.handle.setValue("w");
    assertEquals(account.errors, {});
    await account.submit();
    account.city.setValue("");
    assertEquals(account.errors, { handle: "Short" });
    account.handle.setValue("wren");
    assertEquals(account.errors, {});
    account.handle.setValue("w");
    assertEquals(account.errors, {});
  });

  it("leaves errors until the next submit when set to submit", async () => {
    const account = form(accept, { schema, revalidateOn: "submit", initial: { city: "Oslo" } });
    await account.submit();
    account.handle.setValue("wren");
    assertEquals(account.valid, false);
    await account.submit();
    assertEquals(account.valid, true);
  });

  it("keeps a server's error until the field's value changes", async () => {
    const error = { body: { issues: [{ path: ["handle"], message: "Taken" }] } };
    const account = form((_: Account) => ({ ok: false, error }), {
      schema,
      revalidateOn: "change",
      initial: { handle: "wren", city: "Oslo" },
    });
    await account.submit();
    account.handle.setValue("wren");
    assertEquals(account.errors, { handle: "Taken" });
    account.handle.setValue("wren2");
    assertEquals(account.errors, {});
  });

  it("drops a slow pass for a value that has since been emptied", async () => {
    const { pending, schema } = slowSchema();
    const account = form(accept, { schema, revalidateOn: "change" });
    await account.submit();
    account.handle.setValue("wren");
    assertEquals(account.validating, true);
    account.handle.setValue("");
    assertEquals(account.validating, false);
    await pending[0]!();
    assertEquals([account.handle.error, account.validating], ["Required", false]);
  });

  it("keeps the error when it is a submit's slow check that passes late", async () => {
    const { pending, schema } = slowSchema();
    const account = form(accept, { schema });
    await account.submit();
    account.handle.setValue("wren");
    const submission = account.submit();
    account.handle.setValue("");
    await pending[0]!();
    await submission;
    assertEquals(account.handle.error, "Required");
  });

  it("stays validating until the latest run ends, whatever the order of the answers", async () => {
    const { pending, schema } = slowSchema();
    const account = form(accept, { schema, revalidateOn: "change" });
    await account.submit();
    for (const handle of ["a", "b", "c"]) account.handle.setValue(handle);
    await pending[0]!("a is taken");
    assertEquals([account.handle.error, account.validating], ["Required", true]);
    await pending[2]!();
    await pending[1]!("b is taken");
    assertEquals([account.handle.error, account.validating], [undefined, false]);
  });

  it("shows nothing from a check that a reset has overtaken", async () => {
    const { pending, schema } = slowSchema();
    const account = form(accept, { schema, initial: { handle: "wren" } });
    const submission = account.submit();
    account.reset();
    await pending[0]!("Taken");
    await submission;
    assertEquals([account.errors, account.submitting], [{}, false]);
  });
});
