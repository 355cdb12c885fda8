// An entry's fixed times. Bundlers inline the constants of a module that imports nothing.

/** No time. In a field that is always a number, V8 stores a time without allocating. */
export const NEVER = -1;

/** How long data that was fetched for a view counts as fresh once a view has taken it. */
export const MOUNT_TIME = 1000;

/** How long such data waits for its view. */
export const PRIME_TIME = 300_000;
