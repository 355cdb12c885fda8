// The files in which libpq's users keep services, passwords and certificates.
import { readFileSync, statSync } from "node:fs";
import process from "node:process";
import type { Environment } from "./keywords.ts";

/** A path in the user's home folder, by its names on Unix and on Windows. */
export function homePath(
  environment: Environment,
  unix: string,
  windows: string,
): string | undefined {
  const onWindows = process.platform === "win32";
  const home = environment(onWindows ? "APPDATA" : "HOME");
  return home && (onWindows ? `${home}/postgresql/${windows}` : `${home}/${unix}`);
}

export function readIfPresent(path: string | undefined): string | undefined {
  try {
    return path === undefined ? undefined : readFileSync(path, "utf8");
  } catch {
    return undefined;
  }
}

/** The keywords of one section of the service file. */
export function readService(name: string, environment: Environment): Map<string, string> {
  const systemFolder = environment("PGSYSCONFDIR");
  const paths = [
    environment("PGSERVICEFILE") ?? homePath(environment, ".pg_service.conf", ".pg_service.conf"),
    systemFolder && `${systemFolder}/pg_service.conf`,
  ];
  for (const path of paths) {
    const lines = readIfPresent(path)?.split("\n").map((line) => line.trim()) ?? [];
    const start = lines.indexOf(`[${name}]`);
    if (start < 0) continue;
    const keywords = new Map<string, string>();
    for (const line of lines.slice(start + 1)) {
      if (line.startsWith("[")) break;
      const pair = /^(\w+)=(.*)$/.exec(line);
      if (pair) keywords.set(pair[1], pair[2]);
    }
    return keywords;
  }
  throw new TypeError(
    `Cannot connect: the service must be in the service file, received "${name}"`,
  );
}

/** Looks `[host, port, database, user]` up in a password file that only its owner can read. */
export function readPassword(path: string | undefined, wanted: string[]): string | undefined {
  const content = readIfPresent(path);
  if (content === undefined) return undefined;
  if (process.platform !== "win32" && (statSync(path!).mode & 0o077) !== 0) {
    throw new Error(`the password file ${path} must be readable by its owner only (chmod 600)`);
  }
  const unescape = (field: string) => field.replace(/\\(.)/g, "$1");
  for (const line of content.split(/\r?\n/)) {
    if (line.startsWith("#")) continue;
    const fields = [...`${line}:`.matchAll(/((?:[^:\\]|\\.)*):/gy)].map((match) => match[1]);
    const matches = fields.length >= 5 &&
      wanted.every((value, index) => fields[index] === "*" || unescape(fields[index]) === value);
    if (matches) return unescape(fields[4]);
  }
  return undefined;
}
