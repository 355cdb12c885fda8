// What the API's tests share: requests as curl would send them, and readers for the answers.
import { assert, assertEquals } from "@std/assert";
import type { Result } from "@weft/fetch";
import type { Problem } from "@weft/fetch/server";

export function json(
  method: string,
  body: unknown,
  headers: Record<string, string> = {},
): RequestInit {
  return {
    method,
    headers: { "content-type": "application/json", ...headers },
    body: typeof body === "string" ? body : JSON.stringify(body),
  };
}

/** The problem in a response, which must have this status. */
export async function problemOf(
  pending: Response | Promise<Response>,
  status: number,
): Promise<Problem> {
  const response = await pending;
  const text = await response.text();
  assertEquals(response.status, status, `Expected ${status}, received ${response.status}: ${text}`);
  assertEquals(response.headers.get("content-type"), "application/problem+json");
  const problem: Problem = JSON.parse(text);
  assertEquals(problem.status, status);
  return problem;
}

/** The fields that a response with this status names. */
export async function fieldsOf(
  pending: Response | Promise<Response>,
  status = 422,
): Promise<string[]> {
  return (await problemOf(pending, status)).issues?.map(({ path }) => path.join(".")) ?? [];
}

export async function dataOf<T>(pending: PromiseLike<Result<T>>): Promise<T> {
  const result = await pending;
  if (!result.ok) throw result.error;
  return result.data;
}

export async function statusOf(pending: PromiseLike<Result<unknown>>): Promise<number> {
  const result = await pending;
  assert(!result.ok, "Expected a failure");
  return result.error.status;
}

/** Collects a streamed body as it arrives. */
export function collect(
  response: Response,
): { text: string; ended: boolean; cancel(): Promise<void> } {
  const reader = response.body!.getReader();
  const decoder = new TextDecoder();
  const state = { text: "", ended: false, cancel: () => reader.cancel().catch(() => {}) };
  (async () => {
    for (let chunk; !(chunk = await reader.read()).done;) {
      state.text += decoder.decode(chunk.value, { stream: true });
    }
  })().catch(() => {}).finally(() => state.ended = true);
  return state;
}
