import { FakeClock } from "../../../actors/kit/fake-clock.ts";
import { openStore } from "../../../runtime/store/store.ts";
import { scratch } from "../../support/scratch.ts";

/** A store on real files and a fake clock, closed when the test ends. */
export async function open(t, { folder = scratch(), outboxLimit = 2 ** 28 } = {}) {
  const clock = new FakeClock();
  const logs = [];
  const note = (message) => logs.push(message);
  const log = { debug: note, info: note, warn: note, error: note };
  const store = await openStore(folder, { clock, log, outboxLimit });
  t.after(() => store.close());
  return { store, folder, clock, logs, commit: () => clock.advance(25) };
}

export function append(outbox, ...texts) {
  for (const text of texts) outbox.append(Buffer.from(text));
}

export const texts = (entries) => entries.map(({ payload }) => Buffer.from(payload).toString());

export function everything(outbox) {
  const entries = [];
  for (;;) {
    const page = outbox.peek(entries.at(-1)?.seq ?? 0, 500, 2 ** 20);
    if (page.length === 0) return entries;
    entries.push(...page);
  }
}
