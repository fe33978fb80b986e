// When a socket is read. Waking the process for a packet costs more than all the reads in it.
import { readSync } from "node:fs";
import { connect, type Socket } from "node:net";
import { systemCodeOf } from "../errors.ts";
import { LARGE_CHUNK_BYTES, REST_MS } from "./link.ts";

type Deliver = (chunk: Buffer) => void;

export interface Intake {
  readonly socket: Socket;
  read(deliver: Deliver): void;
  rest?(): void;
  endRest?(): void;
}

/** Paused sockets that have more to give. One is resumed in each turn of the event loop. */
const behind: Socket[] = [];

function resumeNext(): void {
  behind.shift()?.resume();
  if (behind.length > 0) setImmediate(resumeNext);
}

/** Node would take 32 chunks from one socket in a row, while timers, HTTP and MQTT wait. */
function yieldAfter(chunk: Buffer, socket: Socket): void {
  if (chunk.length < LARGE_CHUNK_BYTES) return;
  socket.pause();
  if (behind.push(socket) === 1) setImmediate(resumeNext);
}

/** An accepted socket cannot rest: Node goes on reading it while it is paused. */
export function accepted(socket: Socket): Intake {
  return {
    socket,
    read: (deliver) =>
      socket.on("data", (chunk: Buffer) => {
        yieldAfter(chunk, socket);
        deliver(chunk);
      }),
  };
}

/** Shared by all sockets, as each chunk is copied out at once. */
const landing = Buffer.allocUnsafeSlow(2 * LARGE_CHUNK_BYTES);
/** They are all read in one round, so any number of them cost one wake-up. */
const resting = new Set<Dialled>();
let nextRound: NodeJS.Timeout | undefined;

function readRound(): void {
  nextRound = undefined;
  for (const intake of resting) intake.collect();
}

/** A socket that we opened. With `onread`, a pause leaves its bytes with the system. */
export class Dialled implements Intake {
  readonly socket: Socket;
  #deliver: Deliver | undefined;
  /** What came before anybody listened. */
  #early: Buffer | undefined;
  #restsOn = false;

  constructor(host: string, port: number) {
    const callback = (length: number): boolean => {
      this.#take(length);
      return true;
    };
    this.socket = connect({ host, port, onread: { buffer: landing, callback } });
  }

  read(deliver: Deliver): void {
    this.#deliver = deliver;
    // Never from inside the caller's own call.
    queueMicrotask(() => {
      if (!this.#early) return;
      this.socket.resume();
      deliver(this.#early);
      this.#early = undefined;
    });
  }

  rest(): void {
    if (!resting.has(this)) {
      if (this.socket.isPaused() || descriptorOf(this.socket) === undefined) return;
      this.socket.pause();
      resting.add(this);
    }
    this.#restsOn = true;
    nextRound ??= setTimeout(readRound, REST_MS);
  }

  endRest(): void {
    if (resting.delete(this)) this.socket.resume();
    if (resting.size > 0) return;
    clearTimeout(nextRound);
    nextRound = undefined;
  }

  /** Takes what has gathered. The rest is over, unless whoever gets it asks for another. */
  collect(): void {
    this.#restsOn = false;
    const length = readNow(this.socket);
    // It has more to give, so `yieldAfter` takes over and resumes it in its turn.
    if (length >= LARGE_CHUNK_BYTES) resting.delete(this);
    if (length > 0) this.#take(length);
    if (!this.#restsOn) this.endRest();
  }

  #take(length: number): void {
    const chunk = Buffer.allocUnsafe(length);
    landing.copy(chunk, 0, 0, length);
    if (this.#deliver) {
      yieldAfter(chunk, this.socket);
      this.#deliver(chunk);
    } else {
      this.#early = chunk;
      this.socket.pause();
    }
  }
}

/** Node does not promise this field, and Windows has none. Without it a socket never rests. */
function descriptorOf(socket: Socket): number | undefined {
  const fd = (socket as { _handle?: { fd?: number } })._handle?.fd;
  return fd !== undefined && fd >= 0 ? fd : undefined;
}

/** One system call, where resuming and pausing again would take three and a wake-up. */
function readNow(socket: Socket): number {
  const fd = descriptorOf(socket);
  try {
    return fd === undefined ? 0 : readSync(fd, landing, 0, landing.length, null);
  } catch (error) {
    if (systemCodeOf(error) !== "EAGAIN") socket.destroy(error as Error);
    return 0;
  }
}
