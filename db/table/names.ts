/** How field names become column names: `firstName` is `first_name`, or stays as it is. */
export type Casing = "snake_case" | "camelCase";

const MAX_NAME_BYTES = 63;

export function applyCasing(field: string, casing: Casing): string {
  if (casing === "camelCase") return field;
  return field
    .replace(/([\p{Ll}\d])(\p{Lu})/gu, "$1_$2")
    .replace(/(\p{Lu})(\p{Lu}\p{Ll})/gu, "$1_$2")
    .toLowerCase();
}

/**
 * A name in the style of Postgres's own, such as `users_email_key`. One that is too long ends in a
 * hash, since Postgres would cut it short and two names could then collide.
 */
export function objectName(table: string, columns: readonly string[], suffix: string): string {
  const stem = [table, ...columns].join("_");
  const fits = (name: string) => new TextEncoder().encode(name).length <= MAX_NAME_BYTES;
  if (fits(`${stem}_${suffix}`)) return `${stem}_${suffix}`;
  const characters = [...stem];
  let hash = 0x811c9dc5;
  for (const character of characters) hash = Math.imul(hash ^ character.codePointAt(0)!, 0x1000193);
  const tail = `_${(hash >>> 0).toString(16).padStart(8, "0")}_${suffix}`;
  while (!fits(characters.join("") + tail)) characters.pop();
  return characters.join("") + tail;
}
