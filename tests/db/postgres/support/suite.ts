import { copySuite } from "../suites/copy.ts";
import { concurrencySuite } from "../suites/concurrency.ts";
import { listenSuite } from "../suites/listen.ts";
import { querySuite } from "../suites/queries.ts";
import { roundTripSuite } from "../suites/round_trips.ts";
import { streamSuite } from "../suites/streams.ts";
import { transactionSuite } from "../suites/transactions.ts";
import { valueSuite } from "../suites/values.ts";
import type { Target } from "./target.ts";

/** What must hold on every kind of server. */
export function driverSuite(target: Target): void {
  valueSuite(target);
  roundTripSuite(target);
  querySuite(target);
  transactionSuite(target);
  streamSuite(target);
  copySuite(target);
  listenSuite(target);
  // One backend can neither run two statements at once nor be told to cancel one.
  if (target.kind !== "embedded") concurrencySuite(target);
}
