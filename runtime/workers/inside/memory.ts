import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { MIB, outOfMemory } from "../protocol.ts";

const ALLOCATORS = ["alloc", "allocUnsafe", "allocUnsafeSlow", "from"] as const;

function collectGarbage(): void {
  setFlagsFromString("--expose-gc");
  const collect: () => void = runInNewContext("gc");
  // Buffers are freed in the background, and only the next collection waits for that.
  collect();
  collect();
}

/**
 * Returns a check of the heap and of the Buffers beside it, which also runs after each MiB of new Buffers. It
 * throws what it has told `onExcess`.
 */
export function guardMemory(limit: number, onExcess: (error: Error) => void): () => void {
  function excess(): "heap" | "Buffers" | undefined {
    const { used_heap_size: heap, external_memory: buffers } = getHeapStatistics();
    if (buffers > limit) return "Buffers";
    return heap > limit ? "heap" : undefined;
  }

  function check(): void {
    if (!excess()) return;
    collectGarbage();
    const what = excess();
    if (!what) return;
    const error = outOfMemory(what, limit);
    onExcess(error);
    throw error;
  }

  let unchecked = 0;
  for (const name of ALLOCATORS) {
    Reflect.set(
      Buffer,
      name,
      new Proxy(Buffer[name], {
        apply(allocate, self, args) {
          const buffer: Buffer = Reflect.apply(allocate, self, args);
          unchecked += buffer.length;
          if (unchecked < MIB) return buffer;
          unchecked = 0;
          check();
          return buffer;
        },
      }),
    );
  }
  return check;
}
