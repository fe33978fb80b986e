import type { Cancel } from "../../../drivers/clock.ts";
import type { Host } from "../../kit/host.ts";
import { repositoryOf } from "../store/calls.ts";

const POLL_MS = 100;

/** Tells of new events, whichever process stored them. It asks the database only while somebody listens. */
export function watchHead(host: Host): (listener: () => void) => Cancel {
  const repository = repositoryOf(host);
  const listeners = new Set<() => void>();
  let latest: number | undefined;
  let polling = false;

  async function poll(): Promise<void> {
    // The repository's own actor reports a database that is away.
    const seq = await repository.latestSeq(undefined).catch(() => latest);
    if (seq !== latest) for (const listener of listeners) host.guard(listener)();
    latest = seq;
    polling = listeners.size > 0;
    if (polling) host.clock.after(POLL_MS, poll);
  }

  return (listener) => {
    listeners.add(listener);
    if (!polling) host.clock.after(0, poll);
    polling = true;
    return () => void listeners.delete(listener);
  };
}
