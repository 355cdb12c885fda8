/** Refuses an unknown option, since a misspelt one would otherwise have no effect. */
export function assertKnownOptions(
  action: string,
  options: object,
  known: readonly string[],
): void {
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown === undefined) return;
  throw new TypeError(
    `Cannot ${action}: the options are ${known.join(", ")}, received "${unknown}"`,
  );
}
