// A device that reboots dials in again while its old connection still looks open from here.
import type { Socket } from "node:net";

/** How long the old connection gets to end by itself, or to show that it is alive. */
const GRACE_MS = 1000;
/** How long a call waits for the reader to open its link again. */
const HOLD_MS = 5000;
const MOST_HELD = 8;

/** Calls that were accepted and not read yet, by address. They outlive the link that they replace. */
const held = new Map<string, Set<Socket>>();

/** The oldest call that waits at an address. */
export function takeRedial(address: string): Socket | undefined {
  const [socket] = held.get(address) ?? [];
  if (socket) forget(address, socket);
  return socket?.ref();
}

/** Decides about a call that comes while `current` is connected. Only the same host may replace it. */
export function judgeCall(address: string, current: Socket, caller: Socket): void {
  const waiting = held.get(address) ?? new Set();
  caller.on("error", () => {}).unref();
  if (caller.remoteAddress !== current.remoteAddress || waiting.size >= MOST_HELD) {
    caller.resetAndDestroy();
    return;
  }
  held.set(address, waiting.add(caller));
  caller.on("close", () => forget(address, caller));

  const turnAway = (): void => {
    if (forget(address, caller)) caller.resetAndDestroy();
  };
  const { bytesRead } = current;
  const decide = (): void => {
    if (current.destroyed || !held.get(address)?.has(caller)) return;
    if (current.bytesRead > bytesRead) turnAway();
    else current.destroy(new Error("the device dialled in again"));
  };
  // After a stall of the process, timers fire before the sockets are read.
  setTimeout(() => setImmediate(decide), GRACE_MS).unref();
  setTimeout(turnAway, HOLD_MS).unref();
}

function forget(address: string, socket: Socket): boolean {
  const waiting = held.get(address);
  const wasHeld = waiting?.delete(socket) ?? false;
  if (waiting?.size === 0) held.delete(address);
  return wasHeld;
}
