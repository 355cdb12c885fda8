import process from "node:process";
import config from "../../deno.json" with { type: "json" };
import { root } from "../../tools/workspace.ts";
import { type Running, start } from "../support/process.ts";

/** Runs the command of the `start` task, on a free port unless `env` names one. */
export function launch(env: Record<string, string>): Running {
  const [, ...args] = config.tasks.start.split(" ");
  return start(process.execPath, args, { cwd: root, env: { PORT: "0", DATABASE_URL: "", ...env } });
}

export async function addressOf(board: Running): Promise<string> {
  return (await board.printed(/http:\/\/127\.0\.0\.1:\d+(?=\n)/))[0];
}

export function post(address: string, body: unknown, headers = {}): Promise<Response> {
  return fetch(`${address}/api/tasks`, {
    method: "POST",
    headers: { "content-type": "application/json", ...headers },
    body: JSON.stringify(body),
  });
}

export async function titlesAt(address: string, headers = {}): Promise<string[]> {
  const { items } = await (await fetch(`${address}/api/tasks?limit=100`, { headers })).json();
  return items.map(({ title }: { title: string }) => title);
}
