// What the example servers must do, whichever runtime they are on.
import { assertEquals } from "@std/assert";
import { createClient } from "@weft/fetch";
import { query, QueryClient } from "@weft/query";
import { contract } from "../../examples/notes.ts";
import { until } from "../support/until.ts";

const IN_A_ROW = 60;
const AT_ONCE = 40;

export async function assertServesNotes(origin: string): Promise<void> {
  const api = createClient(contract, { baseURL: `${origin}/api` });
  await until(async () => (await api.notes.list()).ok, 60_000);

  async function roundTrip(text: string): Promise<void> {
    const created = await api.notes.create({ text });
    assertEquals([created.error, created.data?.text], [undefined, text]);
    assertEquals(await api.notes.get(created.data.id), created);
  }
  for (let index = 0; index < IN_A_ROW; index++) await roundTrip(`In a row ${index} 🦊`);
  await Promise.all(Array.from({ length: AT_ONCE }, (_, index) => roundTrip(`At once ${index}`)));
  assertEquals((await api.notes.create({})).error.status, 422);

  const list = query(api.notes.list(), { live: true, client: new QueryClient() });
  try {
    await until(() => list.connection === "connected" && !list.loading && !list.revalidating);
    assertEquals(list.data.total, IN_A_ROW + AT_ONCE);
    // Through another client, so that only the stream can tell of it.
    await createClient(contract, { baseURL: `${origin}/api` }).notes.create({ text: "Live" });
    await until(() => list.data.total === IN_A_ROW + AT_ONCE + 1);
  } finally {
    list.dispose();
  }
}
