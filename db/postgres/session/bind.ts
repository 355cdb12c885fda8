import { refuse } from "../codecs/codec.ts";
import { messageOf, ValueError } from "../errors.ts";
import { writeDescribe, writeParse } from "../protocol/frontend.ts";
import type { Writer } from "../protocol/writer.ts";
import type { Statement } from "./statement.ts";

/** The server drops the connection for a larger message. */
const MAX_MESSAGE_SIZE = 2 ** 30 - 1024;

/** Writes what opens `portal` on the statement. If a value is refused, it writes nothing. */
export function writeBind(
  writer: Writer,
  portal: string,
  statement: Statement,
  params: readonly unknown[],
): void {
  const { name, parameters, rows } = statement;
  if (params.length !== parameters.length) {
    throw new RangeError(
      `Cannot run query: it takes ${parameters.length} parameters, received ${params.length}`,
    );
  }
  const before = writer.length;
  if (!name) writeParse(writer, "", statement.text, statement.parameterTypes);
  writer.begin("B").cstring(portal).cstring(name).int16(params.length);
  const formats = writer.length;
  for (let index = 0; index < params.length; index++) writer.int16(0);
  writer.int16(params.length);

  for (let index = 0; index < params.length; index++) {
    const value = params[index];
    const codec = parameters[index];
    if (value === null) {
      writer.int32(-1);
      continue;
    }
    try {
      if (value === undefined) refuse("it must be a value or null", value);
      const position = writer.beginValue();
      if (codec.bindsBinary(value)) {
        writer.setInt16(formats + index * 2, 1);
        codec.write!(writer, value);
      } else {
        writer.text(codec.format(value));
      }
      writer.endValue(position);
      const size = writer.length - formats;
      if (size > MAX_MESSAGE_SIZE) refuse("the parameters must take under 1 GiB", size);
    } catch (cause) {
      writer.truncate(before);
      const message = `Cannot send parameter $${index + 1} as ${codec.name}: ${messageOf(cause)}`;
      const isList = Array.isArray(value) && !codec.holdsArrays;
      const advice = isList ? `; to match any item of a list, write = any($${index + 1})` : "";
      throw new ValueError(message + advice, { index }, { cause });
    }
  }

  writer.int16(rows.binary.length);
  for (const binary of rows.binary) writer.int16(binary ? 1 : 0);
  writer.end();
  // The server checks that a named statement still gives the same columns. For others, we must.
  if (!name) writeDescribe(writer, "P", portal);
}
