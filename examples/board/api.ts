import { createClient } from "@weft/fetch";
import { contract } from "./contract.ts";

/** In a server render, its requests go to the handler in memory, with the visitor's cookies. */
export const api = createClient(contract, { baseURL: "/api", timeoutMs: 10_000 });
