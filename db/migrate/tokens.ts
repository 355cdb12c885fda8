// Just enough of Postgres's lexer to tell names and punctuation from strings and comments.

export interface Token {
  /** `unclosed` is a quote or a comment that runs to the end of the text. */
  kind: "word" | "quoted" | "string" | "comment" | "symbol" | "unclosed";
  text: string;
  start: number;
}

const SPACE = /[ \t\n\r\f\v]*/y;
const WORD = /[\w\u0080-\uffff][\w$\u0080-\uffff]*/y;
const DOLLAR_TAG = /\$(?:[A-Za-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$/y;
const LINE_COMMENT = /--[^\n\r]*/y;
const UNCLOSED = -1;

function matchAt(pattern: RegExp, text: string, start: number): string | undefined {
  pattern.lastIndex = start;
  return pattern.exec(text)?.[0];
}

function endOfQuote(text: string, open: number, backslashEscapes: boolean): number {
  for (let at = open + 1; at < text.length; at++) {
    if (backslashEscapes && text[at] === "\\") at++;
    else if (text[at] === text[open] && text[++at] !== text[open]) return at;
  }
  return UNCLOSED;
}

function endOfBlockComment(text: string, start: number): number {
  let depth = 0;
  for (let at = start; at < text.length;) {
    const step = text.startsWith("/*", at) ? 1 : text.startsWith("*/", at) ? -1 : 0;
    depth += step;
    at += step === 0 ? 1 : 2;
    if (depth === 0) return at;
  }
  return UNCLOSED;
}

function scan(text: string, start: number): [Token["kind"], end: number] {
  const first = text[start];
  if (first === '"') return ["quoted", endOfQuote(text, start, false)];
  if (first === "'") return ["string", endOfQuote(text, start, false)];
  if ((first === "E" || first === "e") && text[start + 1] === "'") {
    return ["string", endOfQuote(text, start + 1, true)];
  }
  if (text.startsWith("/*", start)) return ["comment", endOfBlockComment(text, start)];
  const comment = matchAt(LINE_COMMENT, text, start);
  if (comment) return ["comment", start + comment.length];
  const tag = matchAt(DOLLAR_TAG, text, start);
  if (tag) {
    const close = text.indexOf(tag, start + tag.length);
    return ["string", close < 0 ? UNCLOSED : close + tag.length];
  }
  const word = matchAt(WORD, text, start);
  return word ? ["word", start + word.length] : ["symbol", start + 1];
}

/** Reads SQL in one pass, without recursion. */
export function* tokenize(text: string): Generator<Token> {
  for (let start = 0;;) {
    start += matchAt(SPACE, text, start)!.length;
    if (start === text.length) return;
    const [kind, end] = scan(text, start);
    if (end === UNCLOSED) return yield { kind: "unclosed", text: text.slice(start), start };
    yield { kind, text: text.slice(start, end), start };
    start = end;
  }
}

/** The name that a token stands for: Postgres folds the ASCII letters of unquoted ones. */
export function nameOf(token: Token): string | undefined {
  if (token.kind === "quoted") return token.text.slice(1, -1).replaceAll('""', '"');
  if (token.kind !== "word") return undefined;
  return token.text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

/** Every name in an expression: columns, but also tables, types, functions and keywords. */
export function namesIn(expression: string | undefined): string[] {
  return [...tokenize(expression ?? "")].flatMap((token) => nameOf(token) ?? []);
}
