// The stored text: {"format":1,"version":<the app's>,"state":<devalue's flattened form>}.
import { stringify, unflatten } from "devalue";
import { type Fields, isPlainObject } from "../state/containers.ts";

const FORMAT = 1;

export interface Stored {
  version: number;
  /** The persisted values, each under the name of its model or field. */
  state: Fields;
}

export interface Codec {
  encode(stored: Stored): string;
  decode(text: string): Stored;
}

export const defaultCodec: Codec = {
  encode({ version, state }) {
    try {
      return `{"format":${FORMAT},"version":${version},"state":${stringify(state)}}`;
    } catch (cause) {
      const { message, path } = cause as { message: string; path?: string };
      throw new TypeError(`${message}, at state${path ?? ""}`, { cause });
    }
  },
  decode(text) {
    const { format, version, state } = JSON.parse(text) ?? {};
    // A later format is newer data too, which must not be overwritten.
    if (format > FORMAT) return { version: Infinity, state: {} };
    const revived = format === FORMAT && typeof version === "number" && unflatten(state);
    if (!isPlainObject(revived)) throw new TypeError("the text is not in Weft's format");
    return { version, state: revived };
  },
};
