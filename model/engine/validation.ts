/** Checks a value. It returns `true`, or the message for its failure. */
export type Rule<T> = (value: T) => boolean | string;

/** The message of each rule that fails for its value, and null for each that passes. */
export function check(
  rules: object,
  valueOf: (key: string, position: number) => unknown,
): Record<string, string | null> {
  return Object.fromEntries(
    Object.entries(rules as Record<string, Rule<unknown>>).map(([key, rule], position) => {
      const outcome = rule(valueOf(key, position));
      if (outcome === true) return [key, null];
      return [key, typeof outcome === "string" && outcome || `${key} is invalid`];
    }),
  );
}
