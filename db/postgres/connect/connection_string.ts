// Reads both of libpq's notations. No message here quotes the string, as it may hold a password.

function invalid(requirement: string): never {
  throw new TypeError(`Cannot read the connection string: ${requirement}`);
}

function decode(text: string, part: string): string {
  try {
    const decoded = decodeURIComponent(text);
    if (!decoded.includes("\0")) return decoded;
  } catch {
    // Reported below.
  }
  return invalid(`its ${part} must be valid percent-encoded text (write % as %25)`);
}

/** `URL` cannot serve: it refuses lists of hosts, and a user with no host. */
function parseUrl(rest: string): Map<string, string> {
  const keywords = new Map<string, string>();
  const set = (key: string, text: string | undefined) => {
    if (text) keywords.set(key, decode(text, key));
  };
  // The user's part ends at the last @ before the path, but an @ in a query is not its end.
  const [, userInfo, hostList, database, query] =
    /^(?:([^/@]*(?:@[^/?@]*)*)@)?([^/?]*)(?:\/([^?]*))?(?:\?(.*))?$/s.exec(rest)!;
  const [, user, password] = /^([^:]*)(?::(.*))?$/s.exec(userInfo ?? "")!;
  set("user", user);
  set("password", password);

  const addresses = hostList.split(",").map((address) =>
    /^(?:\[([^\]]+)\]|([^:[\]]*))(?::(\d*))?$/.exec(address) ??
      invalid(
        "each host must be a name or an [IPv6] address, with an optional numeric port " +
          "(in a password, write / as %2F)",
      )
  );
  set("host", addresses.map(([, ipv6, name]) => ipv6 ?? name).join(","));
  set("port", addresses.map(([, , , port]) => port ?? "").join(","));
  if (userInfo === undefined && /:\d*$/.test(hostList) && database?.includes("@")) {
    invalid("a / in its password must be written as %2F, and an @ in its database as %40");
  }
  set("dbname", database);

  for (const pair of query?.split("&").filter(Boolean) ?? []) {
    const [, key, value] = /^([^=]+)=(.*)$/s.exec(pair) ??
      invalid("each parameter must be key=value");
    keywords.set(decode(key, "query"), decode(value, "query"));
  }
  return keywords;
}

function parseKeywords(text: string): Map<string, string> {
  const keywords = new Map<string, string>();
  const pair = /\s*(\w+)\s*=\s*(?:'((?:[^'\\]|\\.)*)'|(?!')((?:[^\s\\]|\\.)*))\s*/sy;
  while (pair.lastIndex < text.length) {
    const [, key, quoted, bare] = pair.exec(text) ??
      invalid("it must start with postgres:// or postgresql://, or be a list of key=value");
    keywords.set(key, (quoted ?? bare).replace(/\\(.)/gs, "$1"));
  }
  return keywords;
}

const MAX_LENGTH = 16_384;

/** The libpq keywords that a URL or a `key=value` list sets. */
export function parseConnectionString(text: string): Map<string, string> {
  if (text.length > MAX_LENGTH || text.includes("\0")) {
    invalid(`it must have at most ${MAX_LENGTH} characters, and no U+0000`);
  }
  const trimmed = text.trim();
  const scheme = /^postgres(?:ql)?:\/\//.exec(trimmed);
  return scheme ? parseUrl(trimmed.slice(scheme[0].length)) : parseKeywords(trimmed);
}
