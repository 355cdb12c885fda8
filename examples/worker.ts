// A worker for workerd, with a DATABASE_URL binding and Node compatibility (on by default).
// Its table is created beforehand, by a migration or by bun.ts.
import { createNotes } from "./notes.ts";

export default {
  async fetch(
    request: Request,
    env: { DATABASE_URL: string },
    context: { waitUntil(work: Promise<unknown>): void },
  ): Promise<Response> {
    // A socket belongs to the request that opened it, so each request has a pool of its own.
    const { db, handler } = createNotes(env.DATABASE_URL);
    const close = () => handler.close().finally(() => db.close());
    const response = await handler(request);
    if (!response.body) {
      context.waitUntil(close());
      return response;
    }
    // A live stream needs the database until its reader leaves.
    const { readable, writable } = new TransformStream();
    context.waitUntil(response.body.pipeTo(writable).then(close, close));
    return new Response(readable, response);
  },
};
