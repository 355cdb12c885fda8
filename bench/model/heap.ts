// Prints the megabytes that one library needs for 10,000 observed rows. It needs --expose-gc.
import process from "node:process";
import { createApp, type LIBRARIES } from "./contestants.ts";

const library = process.argv[2] as typeof LIBRARIES[number];
const collect = Reflect.get(globalThis, "gc") as () => void;

function heap(): number {
  for (let i = 0; i < 4; i++) collect();
  return process.memoryUsage().heapUsed;
}

// The first app pays for the library's compiled code.
createApp(library, 100).watchAll!();
const before = heap();
const app = createApp(library, 10_000);
app.watchAll!();
console.log((heap() - before) / 1e6, app.length());
