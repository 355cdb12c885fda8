import { quote, type ValidationIssue } from "./issue.ts";

/** Messages grouped by the first key of their path. */
export interface FlattenedError<T = unknown> {
  /** Messages about the input as a whole. */
  formErrors: string[];
  /** Messages about each field, or about anything inside it. */
  fieldErrors: {
    [K in unknown extends T ? string : T extends unknown ? keyof T : never]?: string[];
  };
}

const ISSUES_IN_MESSAGE = 20;

/** An input did not match its schema. `T` is the schema's output, and types `flatten`. */
export class ParseError<T = unknown> extends Error {
  /** Always `"ParseError"`. */
  override name = "ParseError";
  /** Everything that is wrong, in the schema's order. */
  declare readonly issues: ValidationIssue[];

  /** Wraps the issues. */
  constructor(issues: ValidationIssue[], options?: ErrorOptions) {
    super(summarize(issues), options);
    this.issues = issues;
  }

  // An error from `unthrownError` has no message of its own, and so reaches these.

  /** A line for each of the first 20 issues, with its path. */
  override get message(): string {
    return summarize(this.issues);
  }

  override set message(value: string) {
    Object.defineProperty(this, "message", { value, writable: true });
  }

  /** Groups the messages by field, for showing beside a form's inputs. */
  flatten<Fields = T>(): FlattenedError<Fields> {
    const formErrors: string[] = [];
    const fields = new Map<PropertyKey, string[]>();
    for (const { path: [key], message } of this.issues) {
      if (key === undefined) formErrors.push(message);
      else fields.get(key)?.push(message) ?? fields.set(key, [message]);
    }
    return { formErrors, fieldErrors: Object.fromEntries(fields) } as FlattenedError<Fields>;
  }
}

/** Thrown to end a parse at once, past any union or `catch` that would carry on. */
export class Halt extends ParseError {}

/**
 * A ParseError for `safeParse` to return. Capturing a stack and wording the message cost many
 * times more than the parse itself, so this one skips the Error constructor.
 */
export function unthrownError(issues: ValidationIssue[]): ParseError {
  const error = Object.create(ParseError.prototype);
  error.name = "ParseError";
  error.issues = issues;
  return error;
}

function summarize(issues: ValidationIssue[]): string {
  const lines = issues.slice(0, ISSUES_IN_MESSAGE).map(describeIssue);
  const more = issues.length - lines.length;
  return lines.join("\n") + (more ? `\nand ${more} more` : "");
}

/** One line, such as `items[0].name: Expected string, received number`. */
export function describeIssue({ path, message }: ValidationIssue): string {
  // Keys come from the input, so any that could break the line is quoted.
  const steps = path.map((key, index) =>
    typeof key === "string" && /^[\w$]+$/.test(key) ? (index ? "." : "") + key : `[${quote(key)}]`
  );
  return path.length ? `${steps.join("")}: ${message}` : message;
}
