// Cuts SQL into statements where psql would.
import { nameOf, type Token, tokenize } from "../tokens.ts";

export interface Statement {
  text: string;
  line: number;
  /** Its first names and keywords. */
  words: string[];
}

/** A comment of the form `-- weft:name argument`. */
export interface Directive {
  directive: string;
  argument: string;
  line: number;
}

const LEADING_WORDS = 10;
const DIRECTIVE = /^--\s*weft:\s*(\S*)(.*)$/i;

/** They come with pasted text, and Postgres would take them for part of a name. */
const INVISIBLE = /[\s\u200b]/;

function isRoutine(words: readonly string[]): boolean {
  const kind = words[1] === "or" ? words[3] : words[1];
  return words[0] === "create" && (kind === "function" || kind === "procedure");
}

/** Counts what a semicolon can hide in: parentheses, and the body of BEGIN ATOMIC. */
class Nesting {
  #parentheses = 0;
  #blocks = 0;
  #previous: string | undefined;

  get isOpen(): boolean {
    return this.#parentheses > 0 || this.#blocks > 0;
  }

  step(token: Token, words: readonly string[]): void {
    if (token.text === "(") this.#parentheses++;
    if (token.text === ")") this.#parentheses--;
    const word = token.kind === "word" ? nameOf(token) : undefined;
    if (word === "atomic" && this.#previous === "begin" && isRoutine(words)) this.#blocks++;
    else if (this.#blocks > 0 && word === "case") this.#blocks++;
    else if (this.#blocks > 0 && word === "end") this.#blocks--;
    this.#previous = word;
  }
}

export function splitStatements(
  sql: string,
  refuse: (line: number, problem: string) => Error,
): (Statement | Directive)[] {
  const items: (Statement | Directive)[] = [];
  let open: { start: number; line: number; words: string[]; nesting: Nesting } | undefined;
  let line = 1;
  let counted = 0;
  const close = (end: number) => {
    if (open) items.push({ text: sql.slice(open.start, end), line: open.line, words: open.words });
    open = undefined;
  };

  for (const token of tokenize(sql)) {
    for (; counted < token.start; counted++) if (sql[counted] === "\n") line++;
    if (token.kind === "unclosed") {
      const shown = JSON.stringify(token.text.slice(0, 30));
      throw refuse(line, `each quote and comment must be closed, received ${shown}`);
    }
    if (token.text === "\\") {
      throw refuse(line, "it must be plain SQL, received a backslash command of psql");
    }
    const invisible = token.kind === "word" && INVISIBLE.exec(token.text)?.[0];
    if (invisible) {
      const code = invisible.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0");
      throw refuse(line, `spaces must be plain ones, received the invisible character U+${code}`);
    }
    if (token.kind === "comment") {
      const [, directive, argument] = DIRECTIVE.exec(token.text) ?? [];
      if (directive === undefined) continue;
      if (open) {
        throw refuse(line, "a directive must follow a semicolon, received one in a statement");
      }
      items.push({ directive: directive.toLowerCase(), argument: argument.trim(), line });
    } else if (token.text === ";" && !open?.nesting.isOpen) {
      close(token.start);
    } else {
      open ??= { start: token.start, line, words: [], nesting: new Nesting() };
      const word = open.words.length < LEADING_WORDS ? nameOf(token) : undefined;
      if (word !== undefined) open.words.push(word);
      open.nesting.step(token, open.words);
    }
  }
  close(sql.length);
  return items;
}
