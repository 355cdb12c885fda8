/** Keywords that come before a parenthesis, and built-in functions that neither write nor wait. */
const HARMLESS = /* @__PURE__ */ (() =>
  new Set(
    `select distinct from join lateral on using where by having limit offset union intersect except
    all as materialized values and or not in any some exists between like ilike case when then else
    over filter group array row cast numeric varchar timestamp timestamptz
    coalesce nullif greatest least count sum avg min max bool_and bool_or row_number rank dense_rank
    abs round floor ceil lower upper length concat substring trim strpos starts_with encode
    now extract date_trunc to_char unnest cardinality array_length array_agg string_agg
    to_json to_jsonb row_to_json json_agg jsonb_agg json_build_array jsonb_build_array
    json_build_object jsonb_build_object`.split(/\s+/),
  ))();

const READS = /^[\s(]*(?:select|with)\b/i;
/** A write or a row lock, or a comment that could stand between a name and its arguments. */
const SUSPECT = /\b(?:insert|update|delete|merge|into|share)\b|--/i;
/** The word before each opening parenthesis, which is empty after an operator. */
const CALLS = /\((?<=([^\s()[,:=<>+*|%-]*)\s*\()/g;

/**
 * Whether the text shows a read that locks no rows and calls no function that might write or wait.
 * It errs towards no. It cannot see into views and policies, so it is no proof that nothing is written.
 */
export function isPlainRead(text: string): boolean {
  if (!READS.test(text) || SUSPECT.test(text)) return false;
  for (const [, word] of text.matchAll(CALLS)) {
    if (word !== "" && !HARMLESS.has(word.toLowerCase())) return false;
  }
  return true;
}
