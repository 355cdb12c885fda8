import type { Message } from "../core/issue.ts";
import {
  BASE64,
  BASE64URL,
  CUID,
  type Format,
  formatCheck,
  GUID,
  HEX,
  HOSTNAME,
  IPV4,
  IPV6,
  JWT,
  NANOID,
  ULID,
  urlFormat,
  type UrlOptions,
} from "./formats.ts";
import { string, type StringSchema } from "./string.ts";

export function formatted(format: Format, message?: Message): StringSchema {
  return string(message)._check(formatCheck(format, message));
}

/** An email address: RFC 5321's dot-separated name, at a domain of two labels or more. */
export function email(message?: Message): StringSchema {
  return string(message).email(message);
}

/** A UUID of RFC 9562: versions 1 to 8, nil or max. */
export function uuid(message?: Message): StringSchema {
  return string(message).uuid(message);
}

/** Any 32 hexadecimal digits grouped like a UUID, as a Postgres `uuid` column may hold. */
export function guid(message?: Message): StringSchema {
  return formatted(GUID, message);
}

/** An absolute HTTP or HTTPS URL, or one of any scheme that `protocol` matches. */
export function url(options?: string | UrlOptions): StringSchema {
  return formatted(urlFormat(options), options);
}

/** A host name of RFC 1123. */
export function hostname(message?: Message): StringSchema {
  return formatted(HOSTNAME, message);
}

/** An IPv4 address in dotted decimal, with no leading zeros. */
export function ipv4(message?: Message): StringSchema {
  return formatted(IPV4, message);
}

/** An IPv6 address in any form of RFC 4291, with no zone. */
export function ipv6(message?: Message): StringSchema {
  return formatted(IPV6, message);
}

/** Padded Base64. */
export function base64(message?: Message): StringSchema {
  return formatted(BASE64, message);
}

/** URL-safe Base64 with no padding. */
export function base64url(message?: Message): StringSchema {
  return formatted(BASE64URL, message);
}

/** Hexadecimal digits. */
export function hex(message?: Message): StringSchema {
  return formatted(HEX, message);
}

/** The form of a JSON Web Token. The signature is not verified. */
export function jwt(message?: Message): StringSchema {
  return formatted(JWT, message);
}

/** A CUID. */
export function cuid(message?: Message): StringSchema {
  return formatted(CUID, message);
}

/** A ULID. */
export function ulid(message?: Message): StringSchema {
  return formatted(ULID, message);
}

/** A Nano ID of the default length and alphabet. */
export function nanoid(message?: Message): StringSchema {
  return formatted(NANOID, message);
}
