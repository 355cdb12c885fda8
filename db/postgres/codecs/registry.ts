import { arrayCodec } from "./array.ts";
import { boolCodec, byteaCodec, uuidCodec } from "./bytes.ts";
import { type Codec, never, refuse } from "./codec.ts";
import { datetimeCodecs } from "./datetime.ts";
import { jsonbCodec, jsonCodec } from "./json.ts";
import { numberCodecs } from "./numbers.ts";
import { numericCodec } from "./numeric.ts";
import { nameCodec, opaqueCodec, storable, textCodec } from "./text.ts";

/** Converts a type through its Postgres text form. Arrays of the type use it for each element. */
export interface TypeCodec<T = unknown> {
  /** Makes a value from the server's text. It never sees a null. */
  decode(text: string): T;
  /** Makes the server's text from a parameter. It never sees a null. */
  encode(value: T): string;
}

/** A row of {@linkcode TYPE_QUERY}. */
export interface CatalogType {
  oid: number;
  name: string;
  schema: string;
  kind: string;
  /** A domain's base type, or 0. */
  base: number;
  /** An array's element type, or 0. */
  element: number;
  delimiter: string;
}

/** Describes the types in `$1` and all that they are made of. It uses built-in types only. */
export const TYPE_QUERY = `
  with recursive wanted(oid) as (
    select pg_catalog.unnest($1::pg_catalog.oid[])
    union
    select case when t.typtype = 'd' then t.typbasetype else t.typelem end
    from wanted join pg_catalog.pg_type t on t.oid = wanted.oid
  )
  select t.oid, t.typname, n.nspname, t.typtype::pg_catalog.text, t.typbasetype,
    case when t.typinput = 'pg_catalog.array_in'::pg_catalog.regproc then t.typelem else 0::pg_catalog.oid end,
    t.typdelim::pg_catalog.text
  from wanted join pg_catalog.pg_type t on t.oid = wanted.oid
  join pg_catalog.pg_namespace n on n.oid = t.typnamespace`;

/** Each built-in codec with the OIDs of its type and of the array of it. */
function builtIns(): [Codec, number, number][] {
  const { int2, int4, int8, oid, float4, float8 } = numberCodecs();
  const { date, time, timetz, timestamp, timestamptz, interval } = datetimeCodecs();
  return [
    [boolCodec, 16, 1000],
    [byteaCodec, 17, 1001],
    [nameCodec(), 19, 1003],
    [int8, 20, 1016],
    [int2, 21, 1005],
    [int4, 23, 1007],
    [textCodec("text"), 25, 1009],
    [oid, 26, 1028],
    [jsonCodec, 114, 199],
    [float4, 700, 1021],
    [float8, 701, 1022],
    [textCodec("bpchar"), 1042, 1014],
    [textCodec("varchar"), 1043, 1015],
    [date, 1082, 1182],
    [time, 1083, 1183],
    [timestamp, 1114, 1115],
    [timestamptz, 1184, 1185],
    [interval, 1186, 1187],
    [timetz, 1266, 1270],
    [numericCodec, 1700, 1231],
    [uuidCodec, 2950, 2951],
    [jsonbCodec, 3802, 3807],
  ];
}

const VOID = 2278;

function customCodec(name: string, custom: TypeCodec): Codec {
  return {
    name,
    holdsArrays: true,
    parse: (text) => custom.decode(text),
    format(value) {
      const text = custom.encode(value);
      return typeof text === "string" ? storable(text) : refuse("encode must give a string", text);
    },
    bindsBinary: never,
  };
}

/** The codecs of one database, by OID. It learns the database's own types as they turn up. */
export class TypeRegistry {
  /** Unaffected by the user's codecs, for the driver's own queries. */
  readonly builtIn: Map<number, Codec> = new Map();
  #codecs = new Map<number, Codec>([[VOID, opaqueCodec("void")]]);
  #custom: Map<string, TypeCodec>;

  constructor(custom: Record<string, TypeCodec> = {}) {
    this.#custom = new Map(Object.entries(custom));
    for (const [codec, oid, arrayOid] of builtIns()) {
      const chosen = this.#customFor("pg_catalog", codec.name) ?? codec;
      this.builtIn.set(oid, codec).set(arrayOid, arrayCodec(codec, oid));
      this.#codecs.set(oid, chosen).set(arrayOid, arrayCodec(chosen, oid));
    }
  }

  #customFor(schema: string, name: string): Codec | undefined {
    const custom = this.#custom.get(`${schema}.${name}`) ?? this.#custom.get(name);
    return custom && customCodec(name, custom);
  }

  has(oid: number): boolean {
    return this.#codecs.has(oid);
  }

  get(oid: number): Codec {
    return this.#codecs.get(oid) ?? opaqueCodec(`type ${oid}`);
  }

  learn(types: CatalogType[]): void {
    const pending = new Map(types.map((type) => [type.oid, type]));
    const resolve = (oid: number): Codec => {
      const type = pending.get(oid);
      pending.delete(oid);
      if (type && !this.has(oid)) {
        this.#codecs.set(oid, this.#customFor(type.schema, type.name) ?? derive(type));
      }
      return this.get(oid);
    };
    const derive = ({ name, kind, base, element, delimiter }: CatalogType): Codec => {
      if (base !== 0) return resolve(base);
      if (element !== 0) return arrayCodec(resolve(element), element, delimiter);
      return kind === "e" ? textCodec(name) : opaqueCodec(name);
    };
    for (const { oid } of types) resolve(oid);
  }
}
