// How a contract's methods send requests: the part that entities and services share.
import {
  createDescriptor,
  type DescriptorOptions,
  type QueryDescriptor,
} from "../client/descriptor.ts";
import { FetchClient } from "../client/fetch_client.ts";
import type { FetchClientConfig } from "../client/options.ts";
import { type Result, toResult } from "../client/result.ts";
import { createSource, type Source, type Write } from "../client/source.ts";
import type { WriteOptions } from "./client_types.ts";
import type { Revive } from "./from_wire.ts";
import { JSON_PART, toWire } from "./to_wire.ts";

/** A path whose parameters may turn out to be unusable. */
export interface FilledPath {
  text: string;
  error?: TypeError;
}

/** A parameter as it is before percent-encoding. */
export const textOf = (value: unknown): string => String(toWire(value));

/** URLs drop the segments "", "." and "..", so the request would reach another route. */
const UNUSABLE = /^\.{0,2}$|\p{Surrogate}/u;

export function fillPath(pattern: string, params: Record<string, unknown>): FilledPath {
  let error: TypeError | undefined;
  const text = pattern.replace(/:(\w+)/g, (placeholder, name) => {
    const value = toWire(params[name]);
    const isText = ["string", "number", "boolean"].includes(typeof value);
    if (isText && !UNUSABLE.test(String(value))) return encodeURIComponent(String(value));
    error ??= new TypeError(
      `Cannot call ${pattern}: "${name}" must be usable in a path, received ${
        JSON.stringify(value)
      }`,
    );
    return placeholder;
  });
  return { text, error };
}

/** JSON, or multipart if the input holds files: JSON with a null for each, and then the files. */
export function encodeInput(input: unknown): unknown {
  const form = new FormData();
  const json = toWire(input, (file, path) => {
    const steps = path.map((step) => step.replaceAll("%", "%25").replaceAll(".", "%2E"));
    form.append([JSON_PART, ...steps].join("."), file);
    return null;
  });
  if (form.keys().next().done) return json;
  form.append(JSON_PART, JSON.stringify(json));
  return form;
}

/** A "schema" that only restores Dates and the like: the server has validated already. */
const reviving = (revive: Revive) => ({
  "~standard": { validate: (value: unknown) => ({ value: revive(value) }) },
});

export class Transport {
  readonly client: FetchClient;
  readonly source: Source;
  readonly announce: (write: Write) => void;

  constructor(config: FetchClientConfig) {
    this.client = new FetchClient(config);
    ({ source: this.source, announce: this.announce } = createSource(this.client));
  }

  /** The URL for a form's `action`. */
  url({ text, error }: FilledPath): string {
    if (error) throw error;
    return this.client.baseURL.replace(/\/?(\?.*)?$/, (_, query = "") => text + query);
  }

  /** A query that is not enabled yet often has no id, so a bad path fails only when it is sent. */
  describe(
    { text, error }: FilledPath,
    query: object | undefined,
    revive: Revive,
    options?: DescriptorOptions<unknown>,
  ): QueryDescriptor<unknown> {
    const send = ({ signal }: { signal?: AbortSignal }) =>
      error
        ? toResult<never>(Promise.reject(error))
        : this.client.get(text, { query, signal, schema: reviving(revive) });
    return createDescriptor("GET", text, send, query, { ...options, source: this.source });
  }

  write(
    method: string,
    path: FilledPath,
    input: unknown,
    revive: Revive,
    { signal, headers, timeoutMs, retry }: WriteOptions = {},
  ): Promise<Result<unknown>> {
    const send = async () => {
      if (path.error) throw path.error;
      const options = { signal, headers, timeoutMs, retry, schema: reviving(revive) };
      return (await this.client.request(method, path.text, {
        ...options,
        body: encodeInput(input),
      })).data;
    };
    return toResult(send());
  }
}
