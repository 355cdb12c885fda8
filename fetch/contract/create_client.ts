import type { FetchClientConfig } from "../client/options.ts";
import type { Client } from "./client_types.ts";
import { type Contract, membersOf, relatedEntities } from "./contract.ts";
import { entityClient } from "./entity_client.ts";
import { serviceClient } from "./service_client.ts";
import { Transport } from "./transport.ts";

/**
 * Makes the typed client of a contract. Methods that read give descriptors, which send nothing
 * until they are awaited; methods that write send at once. Both report failure as a `Result`.
 */
export function createClient<C extends Contract>(
  contract: C,
  config: FetchClientConfig = {},
): Client<C> {
  const transport = new Transport(config);
  const members = membersOf(contract, "create client").map(([name, member]) => [
    name,
    member.kind === "service"
      ? serviceClient(transport, name, member)
      : entityClient(transport, name, member, relatedEntities(contract, name)),
  ]);
  return Object.fromEntries(members);
}
