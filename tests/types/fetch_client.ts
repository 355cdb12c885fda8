import { assertType, type IsExact } from "@std/testing/types";
import {
  createDescriptor,
  FetchClient,
  type FetchError,
  type QueryDescriptor,
  type Result,
  type StreamEvent,
} from "@weft/fetch";
import { s } from "@weft/schema";
import { z } from "zod";

const user = s.object({ id: s.number(), name: s.string() });
type User = s.Infer<typeof user>;
const client = new FetchClient({ fetch, retry: { retries: 3, strategy: (n, base) => n * base } });

const { data } = await client.request<typeof user._output>("GET", "/users/1");
assertType<IsExact<typeof data, User>>(true);

const untyped = await client.request("GET", "/");
assertType<IsExact<typeof untyped.data, unknown>>(true);

const validated = await client.get("/users/1", { schema: user });
if (validated.ok) assertType<IsExact<typeof validated.data.data, User>>(true);
else assertType<IsExact<typeof validated.error, FetchError>>(true);
// @ts-expect-error: a Result must be checked first
validated.data.data;

const dated = await client.request("GET", "/", { schema: z.coerce.date() });
assertType<IsExact<typeof dated.data, Date>>(true);
// @ts-expect-error: the schema gives another type
client.get<string>("/", { schema: user });

const list = createDescriptor("GET", "/users", () => client.get<User[]>("/users"));
assertType<IsExact<typeof list, QueryDescriptor<User[], FetchError>>>(true);
assertType<IsExact<Awaited<typeof list>, Result<User[]>>>(true);

for await (const event of client.requestStream({ path: "/", format: "sse", parse: (it) => it })) {
  assertType<IsExact<typeof event, StreamEvent>>(true);
}
// @ts-expect-error: there is no such format
client.requestStream({ path: "/", format: "csv" });
// @ts-expect-error: an API key needs a place
new FetchClient({ authStrategies: [{ type: "apiKey", key: "k", name: "key" }] });
