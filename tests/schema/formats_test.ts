import { describe, it } from "node:test";
import { assertEquals } from "@std/assert";
import { s } from "@weft/schema";
import * as fc from "fast-check";
import { compile } from "./ajv.ts";
import { accepts, refuses } from "./expect.ts";

const label = (length: number) => "a".repeat(length);
const token = (header: unknown) => `${btoa(JSON.stringify(header)).replaceAll("=", "")}.e30.c2ln`;

const formats: Record<string, [s.Schema, valid: string[], invalid: string[]]> = {
  email: [
    s.email(),
    ["a@b.co", "o'neil+x@mail.example.org", "a!#$%&*/=?^`{|}~@x.xn--p1ai", `${label(64)}@b.co`],
    ["a", "a@b", "a@b.c", ".a@b.co", "a.@b.co", "a..b@b.co", "a@-b.co", "a@b-.co", "a@b..co"]
      .concat("a b@b.co", "a@b@c.co", "a@1.2.3.44", "a@b.co-", "a@b_c.co", `${label(65)}@b.co`)
      .concat(`a@${label(64)}.co`, `a@${`${label(62)}.`.repeat(4)}co`),
  ],
  uuid: [
    s.uuid(),
    ["1", "4", "5", "7"].map((version) => `0190c2a4-7b1e-${version}c3d-9E4F-0123456789ab`)
      .concat("00000000-0000-0000-0000-000000000000", "ffffffff-ffff-ffff-ffff-ffffffffffff"),
    ["0190c2a4-7b1e-9c3d-9e4f-0123456789ab", "0190c2a4-7b1e-4c3d-ce4f-0123456789ab", "0190c2a4"],
  ],
  guid: [s.guid(), ["11111111-1111-1111-1111-111111111111"], ["1".repeat(32)]],
  url: [
    s.url(),
    ["http://a", "HTTPS://u:p@b.co:8443/x?y#z", "http://[::1]/", "https://b.co/Köln"],
    ["b.co", "ftp://b.co", "javascript:alert(1)", "http:b.co", "http:///b.co", " http://b.co"]
      .concat("http://b.co/a b", "http://b.co\\@c.co", "http://b.co:99999", "http://", "http://[1"),
  ],
  hostname: [
    s.hostname(),
    ["localhost", "a-b.example.com.", "3com.com", label(63)],
    ["", ".", "-a", "a-", "a..b", "a_b", label(64), `${`${label(62)}.`.repeat(4)}co`],
  ],
  ipv4: [
    s.ipv4(),
    ["0.0.0.0", "255.255.255.255"],
    ["256.0.0.1", "1.2.3", "1.2.3.4.", "1.2.3.4.5", "01.2.3.4", "1..2.3"],
  ],
  ipv6: [
    s.ipv6(),
    ["::", "::1", "1::", "2001:DB8:0:0:8:800:200C:417A", "::ffff:1.2.3.4", "1:2:3:4:5:6:7::"],
    [":", ":::", "1::2::3", "1:2:3:4:5:6:7", "12345::", "::1.2.3", "::1.2.3.256", "fe80::1%eth0"]
      .concat("[::1]", "::1]/[", "1:2:3:4:5:6:7:8:9"),
  ],
  base64: [s.base64(), ["", "YQ==", "YWI=", "+/+/"], [
    "YQ",
    "YQ=",
    "Y===",
    "====",
    "YQ==YQ==",
    "-_-_",
  ]],
  base64url: [s.base64url(), ["", "YQ", "-_-_"], ["Y", "YQ==", "+/+/"]],
  hex: [s.hex(), ["", "0aF"], ["0x1", "g"]],
  jwt: [
    s.jwt(),
    [token({ alg: "HS256", typ: "JWT" }), token({ alg: "none" }).replace(/\w+$/, "")],
    ["a.b.c", "a.b", token({ typ: "JWT" }), token(null), `${token({ alg: "HS256" })}.x`],
  ],
  cuid: [s.cuid(), ["cjld2cjxh0000qzrmn831i7rn"], ["xjld2cjxh0000qzrmn831i7rn", "c1"]],
  ulid: [
    s.ulid(),
    ["01ARZ3NDEKTSV4RRFFQ69G5FAV"],
    ["81ARZ3NDEKTSV4RRFFQ69G5FAV", "01ARZ3NDEKTSV4RRFFQ69G5FAU", "01ARZ"],
  ],
  nanoid: [s.nanoid(), ["V1StGXR8_Z5jdHi6B-myT"], [label(20), `${label(20)}!`]],
  date: [
    s.iso.date(),
    ["2024-02-29", "2000-02-29", "0000-02-29", "9999-12-31"],
    ["2023-02-29", "1900-02-29", "2024-04-31", "2024-13-01", "2024-00-10", "2024-1-1", "20240101"],
  ],
  time: [
    s.iso.time(),
    ["00:00:00", "23:59:59.123456"],
    ["24:00:00", "12:60:00", "12:00:60", "12:00", "12:00:00Z", "12:00:00."],
  ],
  datetime: [
    s.iso.datetime(),
    ["2024-02-29T23:59:59Z", "2024-01-01T00:00:00.5+05:30"],
    ["2023-02-29T00:00:00Z", "2024-01-01T00:00:00", "2024-01-01 00:00:00Z", "2024-01-01T00:00Z"]
      .concat("2024-01-01T00:00:00+24:00", "2024-01-01T00:00:00+0530", "2016-12-31T23:59:60Z"),
  ],
  duration: [
    s.iso.duration(),
    ["P1Y2M3D", "P1Y2M3DT4H5M6.5S", "PT0S", "P2W", "P1M", "PT1M", "P1Y3D"],
    ["P", "PT", "P1YT", "P1W1D", "P1D1Y", "P1H", "1D", "P1.5Y2M", "P-1D"],
  ],
};

describe("string formats", () => {
  for (const [name, [schema, valid, invalid]] of Object.entries(formats)) {
    it(`${name} follows its grammar`, () => {
      accepts(schema, ...valid);
      refuses(schema, ...invalid, ...valid.map((text) => `${text}\n`), 1);
    });
  }

  it("has the common ones as string methods too", () => {
    for (const name of ["email", "uuid", "url", "datetime"] as const) {
      accepts(s.string()[name](), ...formats[name]![1]);
      refuses(s.string()[name](), ...formats[name]![2]);
    }
  });

  it("narrows and widens times by their options", () => {
    const day = "2024-01-01T";
    refuses(s.iso.datetime({ offset: false }), `${day}00:00:00+01:00`);
    accepts(s.iso.datetime({ local: true }), `${day}09:30`, `${day}09:30:00`, `${day}09:30:00Z`);
    accepts(s.iso.datetime({ precision: 3 }), `${day}00:00:00.000Z`);
    refuses(s.iso.datetime({ precision: 3 }), `${day}00:00:00Z`, `${day}00:00:00.0000Z`);
    refuses(s.iso.time({ precision: 0 }), "09:30:00.1");
    accepts(s.iso.time({ precision: -1 }), "09:30");
  });

  it("knows every day of a 400-year cycle", () => {
    const date = s.iso.date();
    const pad = (part: number) => String(part).padStart(2, "0");
    for (let year = 2000; year < 2400; year++) {
      const leap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
      [31, leap ? 29 : 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31].forEach((days, month) => {
        accepts(date, `${year}-${pad(month + 1)}-${days}`);
        refuses(date, `${year}-${pad(month + 1)}-${days + 1}`);
      });
    }
  });

  it("agrees with Ajv on addresses", async () => {
    const isIPv4 = compile({ type: "string", format: "ipv4" });
    const isIPv6 = compile({ type: "string", format: "ipv6" });
    const piece = fc.constantFrom(":", ":", "::", ".", "0", "1:", "ffff:", "255", "256", "1.2.3.4");
    const address = fc.oneof(fc.ipV4(), fc.ipV6(), fc.string({ unit: piece, maxLength: 10 }));
    await fc.assert(
      fc.property(address, (text) => {
        assertEquals(s.ipv4().safeParse(text).success, isIPv4(text));
        assertEquals(s.ipv6().safeParse(text).success, isIPv6(text));
      }),
      { seed: 1, numRuns: 3000 },
    );
  });

  // A pattern that backtracked quadratically would need hours for these.
  it("gets through a megabyte that nearly matches", () => {
    const schemas = [...Object.values(formats).map(([schema]) => schema), s.coerce.number()];
    for (const start of ["", "a@", "http://", "P", "2024-01-01T00:00:00."]) {
      for (const unit of ["1", "a", "a.", "a-"]) {
        const text = `${start}${unit.repeat(500_000)} !`;
        for (const schema of schemas) refuses(schema, text);
      }
    }
  });
});

describe("URLs", () => {
  it("takes a host beyond ASCII however often it is asked", () => {
    const url = s.url();
    let refused = 0;
    for (let i = 0; i < 30_000; i++) if (!url.safeParse("https://münchen.de").success) refused++;
    assertEquals(refused, 0);
  });

  it("takes the schemes and hosts that its options name", () => {
    const database = s.url({ protocol: /^postgres(ql)?$/g });
    accepts(database, "postgres://ada@db:5432/app", "POSTGRESQL:///app");
    refuses(database, "https://db/app", "postgres://db/a b", "postgres://db:port/app");
    const any = s.url({ protocol: /./ });
    accepts(any, "mailto:ada@example.com", "file:///etc/hosts", "https://example.com");
    refuses(any, "example.com", "https:example.com", "https:///example.com");
    refuses(any, `https://${"a".repeat(2049)}`, `https:////${"ü".repeat(1e6)}`);
    const own = s.url({ hostname: /^example\.com$/ });
    accepts(own, "https://EXAMPLE.com/a");
    refuses(own, "https://example.com@other.example", "ftp://example.com");
  });
});

it("holds an email's name to 64 characters and its labels to 63", () => {
  const letters = (count: number) => "a".repeat(count);
  accepts(s.email(), `${letters(64)}@${letters(63)}.${letters(63)}`);
  refuses(s.email(), `${letters(65)}@b.co`, `a@${letters(64)}.co`, `a@b.${letters(64)}`);
});
