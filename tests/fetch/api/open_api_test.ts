import { describe, it } from "node:test";
import { Validator } from "@seriousme/openapi-schema-validator";
import { assert, assertEquals } from "@std/assert";
import { entity } from "@weft/db/entity";
import { d } from "@weft/db/table";
import { service } from "@weft/fetch";
import { openApi } from "@weft/fetch/server";
import { s } from "@weft/schema";
import { Ajv2020 } from "ajv/dist/2020.js";
import * as z from "zod";

const owners = d.table("owners", { id: d.bigserial().primaryKey(), pinDigest: d.text().hidden() });
const boats = d.table("boats", {
  id: d.uuid().primaryKey().defaultValue("gen_random_uuid()"),
  name: d.varchar(20),
  ownerId: d.bigint().nullable(),
  limit: d.integer().defaultValue(3),
  photo: d.bytea().nullable(),
  rig: d.jsonb({ validator: s.object({ masts: s.int() }) }).nullable(),
  builtAt: d.timestamp().defaultValue("now()").readOnly(),
});

interface Part {
  parts: Part[];
}
const part: s.Schema<Part> = s.object({ parts: s.lazy(() => s.array(part)) });

const document = openApi({
  owners: entity(owners),
  boats: entity(boats, {
    columns: { name: (name) => name.min(2) },
    include: { owner: d.ref.one(() => owners, "ownerId") },
    actions: { sell: { input: s.object({ price: s.bigint() }), output: "row" }, scrap: {} },
  }),
  yard: service({
    plan: { method: "PUT", path: "/plans/:id", input: part, output: s.object({ root: part }) },
    drop: { method: "DELETE", path: "/plans/:name", params: s.object({ name: s.int() }) },
    find: { method: "GET", input: z.object({ since: z.date(), page: z.int().optional() }) },
    watch: { method: "GET", stream: "sse", output: z.object({ mass: z.bigint() }) },
    upload: { method: "POST", input: s.object({ file: s.file() }), status: 202 },
  }),
}, { title: "Boatyard", version: "1.2.0", baseURL: "/api" });

function accepts(name: string, value: unknown): boolean {
  const ajv = new Ajv2020({ strict: false, validateFormats: false });
  return ajv.validate(
    { components: document.components, $ref: `#/components/schemas/${name}` },
    value,
  );
}

const parametersOf = (path: string, method = "get") =>
  document.paths[path]![method]!.parameters as {
    name: string;
    required?: boolean;
    schema: object;
  }[];

describe("openApi", () => {
  it("gives a 3.1 document that a public validator accepts, with no dangling reference", async () => {
    const validator = new Validator();
    assertEquals(await validator.validate(structuredClone(document)), { valid: true });
    assertEquals(validator.version, "3.1");
    for (const [, name] of JSON.stringify(document).matchAll(/"\$ref":"([^"]*)"/g)) {
      assert(name!.replace("#/components/schemas/", "") in document.components.schemas, name);
    }
  });

  it("lists every operation, with one spelling of each path", () => {
    const operations = Object.entries(document.paths).map(([path, item]) =>
      `${path} ${Object.keys(item)}`
    );
    assertEquals(operations.slice(2), [
      "/boats get,post",
      "/boats/{id} get,patch,delete",
      "/boats/{id}/sell post",
      "/boats/{id}/scrap post",
      "/yard/plans/{id} put,delete",
      "/yard/find get",
      "/yard/watch get",
      "/yard/upload post",
    ]);
    assertEquals(parametersOf("/yard/plans/{id}", "delete").map(({ name }) => name), ["id"]);
    assertEquals([document.info, document.servers], [{ title: "Boatyard", version: "1.2.0" }, [{
      url: "/api",
    }]]);
  });

  it("describes bodies as they are on the wire, tightened columns and recursion included", () => {
    assert(
      accepts("boats.create", { name: "Ran", ownerId: "9007199254741007", rig: { masts: 2 } }),
    );
    for (
      const wrong of [
        { name: "R" },
        { name: "R".repeat(21) },
        { builtAt: "2031-03-09T00:00:00Z" },
        { rig: {} },
      ]
    ) {
      assert(!accepts("boats.create", { name: "Ran", ...wrong }), JSON.stringify(wrong));
    }
    assert(accepts("boats.update", {}));
    assertEquals(document.components.schemas["boats.row"]!.required, Object.keys(boats.columns));
    assert(accepts("yard.plan.output", { root: { parts: [{ parts: [] }] } }));
    assert(!accepts("yard.plan.input", { parts: [{ parts: [1] }] }));
    assert(
      accepts("yard.watch.output", { mass: "5" }) && !accepts("yard.watch.output", { mass: true }),
    );
  });

  it("describes query parameters, and leaves a column named like one to where", () => {
    assertEquals(parametersOf("/boats").map(({ name }) => name), [
      ...["id", "name", "ownerId", "builtAt"],
      ...["where", "orderBy", "limit", "cursor", "include"],
    ]);
    const [since, page] = parametersOf("/yard/find");
    assertEquals([since!.required, page!.required], [true, false]);
    assertEquals(since!.schema, { type: "string", format: "date-time" });
  });

  it("mentions no hidden column", () => {
    assert(!/pinDigest|x-native/.test(JSON.stringify(document)));
  });
});
