import process from "node:process";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

/** In bytes. */
export interface Memory {
  /** What survives a collection: the heap, and the buffers outside it. */
  retained: number;
  resident: number;
}

setFlagsFromString("--expose-gc");
const collect: () => void = runInNewContext("gc");

export function measureMemory(): Memory {
  // The first collection only queues what weak references and finalizers hold.
  collect();
  collect();
  const { heapUsed, external, rss } = process.memoryUsage();
  return { retained: heapUsed + external, resident: rss };
}
