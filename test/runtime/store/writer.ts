// A process to kill or starve. Each step appends one entry and notes its number in a table.
// It reads "STEPS BYTES" lines, and prints a JSON line after each commit and each log message.
import { createInterface } from "node:readline";
import { systemClock } from "../../../drivers/clock.ts";
import { openStore } from "../../../runtime/store/store.ts";

let store: Awaited<ReturnType<typeof openStore>>;
const say = (fields) => console.log(JSON.stringify({ fault: store?.fault(), ...fields }));
const note = (message) => say({ message });
const log = { debug: note, info: note, warn: note, error: note };
store = await openStore(process.argv[2], { clock: systemClock, log, outboxLimit: 2 ** 28 });
const [table, outbox] = [store.table("writer", "state"), store.outbox("out")];
say({ ready: outbox.stats().waiting });

for await (const line of createInterface({ input: process.stdin })) {
  const [steps, bytes] = line.split(" ").map(Number);
  for (let step = 0; step < steps; step++) {
    const count = (table.get("count") ?? 0) + 1;
    outbox.append(Buffer.from(String(count).padEnd(bytes)));
    table.set("count", count);
    if (step % 50 === 49) await new Promise((resume) => setTimeout(resume, 1));
    if (step % 500 === 499 || step === steps - 1) {
      store.committed().then(
        () => say({ committed: count }),
        (error) => say({ rejected: error.message }),
      );
    }
  }
}
