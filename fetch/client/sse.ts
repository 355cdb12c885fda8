import type { LineReader } from "./lines.ts";

/** One server-sent event, or one line of NDJSON. */
export interface StreamEvent {
  /** The event's type. It is "message" unless the server named another. */
  event: string;
  /** The last id that the server set, or "". */
  id: string;
  /** The text, before any parsing. */
  data: string;
}

/** What an event stream remembers from one connection to the next. */
export interface StreamPosition {
  id: string;
  /** The reconnection time that the server asked for. */
  retryMs?: number;
}

/**
 * Interprets an event stream as the HTML standard does. The function takes each line in turn, and
 * returns the event that the line completes, if any.
 */
export function createEventParser(
  lines: LineReader,
  position: StreamPosition,
): (line: string) => StreamEvent | undefined {
  let first = true;
  let { id } = position;
  let event = "";
  let data: string[] = [];
  return (line) => {
    if (first) line = line.replace(/^\uFEFF/, "");
    first = false;
    if (line === "") {
      // An id counts only once its event is complete, or resuming would skip a half-read event.
      position.id = id;
      const complete = data.length > 0
        ? { event: event || "message", id, data: data.join("\n") }
        : undefined;
      event = "";
      data = [];
      return complete;
    }
    const [, field, value] = /^([^:]*):? ?(.*)/s.exec(line) as string[] as [string, string, string];
    if (field === "data") {
      lines.hold();
      data.push(value);
    } else if (field === "event") event = value;
    else if (field === "id" && !value.includes("\0")) id = value;
    else if (field === "retry" && /^\d+$/.test(value)) position.retryMs = Number(value);
  };
}
