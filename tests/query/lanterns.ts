// A server of one entity whose network the test drives: it decides when each request reaches the
// server, when its answer comes back, and whether either is lost.
import type { LiveStatus, QueryDescriptor, Result, Source, Write } from "@weft/query";
import { flush, httpError } from "./gate.ts";

export interface Lantern {
  id: number;
  name: string;
}

export interface LanternList {
  items: Lantern[];
  total: number;
  nextCursor: string | null;
}

export interface Exchange {
  label: string;
  /** Has the server handle the request, once. */
  arrive(): void;
  /** Delivers the answer, after `arrive` if that has not happened. */
  answer(): Promise<void>;
  /** Refuses the request with a 403, or loses the answer if the server has handled it. */
  fail(): Promise<void>;
}

interface Watcher {
  entities: readonly string[];
  listener(changed: readonly string[]): void;
  onStatus?(status: LiveStatus): void;
}

export class Lanterns {
  rows: Lantern[];
  open: Exchange[] = [];
  sent: string[] = [];
  writeListeners = new Set<(write: Write) => void>();
  watchers = new Set<Watcher>();
  status: LiveStatus = "connecting";
  reconnects = 0;
  #nextId = 88;

  source: Source = {
    id: "/api",
    onWrite: (listener) => {
      this.writeListeners.add(listener);
      return () => this.writeListeners.delete(listener);
    },
    watch: (entities, listener, onStatus) => {
      const watcher = { entities, listener, onStatus };
      this.watchers.add(watcher);
      onStatus?.(this.status);
      return () => this.watchers.delete(watcher);
    },
    reconnect: () => void this.reconnects++,
  };

  constructor(...names: string[]) {
    this.rows = names.map((name, index) => ({ id: index + 1, name }));
  }

  list(limit = 100, cursor = "0"): QueryDescriptor<LanternList, Error> {
    const key = `GET:/lanterns?cursor=${cursor}&limit=${limit}`;
    return {
      ...this.#read(key, "list", () => {
        const rest = this.rows.filter(({ id }) => id > Number(cursor));
        const items = rest.slice(0, limit);
        const nextCursor = rest.length > limit ? String(items.at(-1)!.id) : null;
        return { items, total: this.rows.length, nextCursor };
      }),
      page: (cursor) => this.list(limit, cursor),
    };
  }

  get(id: number): QueryDescriptor<Lantern, Error> {
    return this.#read(`GET:/lanterns/${id}`, "get", () => this.#find(id));
  }

  /** Another entity, whose rows include lanterns. */
  shelves(): QueryDescriptor<{ id: number; name: string; lanterns: Lantern[] }[], Error> {
    return {
      ...this.#read("GET:/shelves", "list", () => [{ id: 1, name: "top", lanterns: this.rows }]),
      entity: { name: "shelves", kind: "list", idField: "id", includes: ["lanterns"] },
    };
  }

  create = (name: string): Promise<Result<Lantern, Error>> =>
    this.#write("create", undefined, { name }, () => {
      this.rows.push({ id: this.#nextId++, name });
      return this.rows.at(-1)!;
    });

  /** The server trims the name, so that a test can tell a guess from the truth. */
  update(id: number, data: { name: string }): Promise<Result<Lantern, Error>> {
    return this.#write(
      "update",
      id,
      data,
      () => Object.assign(this.#find(id), { name: data.name.trim() }),
    );
  }

  delete(id: number): Promise<Result<void, Error>> {
    return this.#write("delete", id, undefined, () => {
      this.rows.splice(this.rows.indexOf(this.#find(id)), 1);
    });
  }

  /** The newest open exchange whose label starts with `label`. */
  last(label: string): Exchange {
    return this.open.findLast((exchange) => exchange.label.startsWith(label))!;
  }

  /** Answers everything, oldest first, until nothing new is sent. */
  async drain(): Promise<void> {
    await flush();
    while (this.open.length) await this.open[0]!.answer();
  }

  setStatus(status: LiveStatus): void {
    this.status = status;
    for (const { onStatus } of this.watchers) onStatus?.(status);
    if (status === "connected") this.announce();
  }

  announce(): void {
    for (const { entities, listener } of [...this.watchers]) {
      if (entities.includes("lanterns")) listener(["lanterns"]);
    }
  }

  #find(id: number): Lantern {
    const row = this.rows.find((row) => row.id === id);
    if (!row) throw httpError(404);
    return row;
  }

  #read<T>(key: string, kind: "list" | "get", handle: () => T): QueryDescriptor<T, Error> {
    const entity = { name: "lanterns", kind, idField: "id", includes: [] };
    return { key, entity, source: this.source, send: () => this.#send(key, handle) };
  }

  #write<T>(kind: Write["kind"], id: number | undefined, data: unknown, handle: () => T) {
    const result = this.#send(`${kind} ${id ?? ""}`, handle);
    const write = { entity: "lanterns", kind, id: id?.toString(), data, result };
    for (const listener of this.writeListeners) listener(write);
    return result;
  }

  #send<T>(label: string, handle: () => T): Promise<Result<T, Error>> {
    this.sent.push(label);
    return new Promise((resolve) => {
      let result: Result<T, Error> | undefined;
      const close = (result: Result<T, Error>) => {
        this.open.splice(this.open.indexOf(exchange), 1);
        resolve(result);
        return flush();
      };
      const exchange: Exchange = {
        label,
        arrive() {
          try {
            result ??= { ok: true, data: structuredClone(handle()) };
          } catch (error) {
            result = { ok: false, error: error as Error };
          }
        },
        answer: () => (exchange.arrive(), close(result!)),
        fail: () => close({ ok: false, error: httpError(result ? 0 : 403) }),
      };
      this.open.push(exchange);
    });
  }
}

export function namesOf(list: { items: Lantern[] } | undefined): string[] | undefined {
  return list?.items.map(({ name }) => name);
}
