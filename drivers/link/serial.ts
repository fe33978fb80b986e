import { readSync } from "node:fs";
import { SerialPort } from "serialport";
import { messageOf, ReadpointError, systemCodeOf } from "../errors.ts";
import type { Link, LinkAddress } from "./link.ts";
import { TransportLink } from "./transport.ts";

type Port = Awaited<ReturnType<typeof SerialPort.binding.open>>;

const CHUNK_BYTES = 4096;
const READABLE = 0b01;
const WRITABLE = 0b10;

/** Opens and closes under way, by path. A restarted actor waits for them, or it would meet its own lock. */
const underWay = new Map<string, Promise<unknown>>();

function inTurn<Result>(path: string, step: () => Promise<Result>): Promise<Result> {
  const result = (underWay.get(path) ?? Promise.resolve()).then(step);
  const settled = result
    .catch(() => {})
    .then(() => {
      if (underWay.get(path) === settled) underWay.delete(path);
    });
  underWay.set(path, settled);
  return result;
}

export function openSerial(
  { path, baud }: LinkAddress & { kind: "serial" },
  signal: AbortSignal,
): Promise<Link> {
  return inTurn(path, async () => {
    signal.throwIfAborted();
    const port = await SerialPort.binding.open({ path, baudRate: baud }).catch((cause: unknown) => {
      throw new ReadpointError("unavailable", explain(messageOf(cause), path), { cause });
    });
    if (!signal.aborted) return portLink(port, path, signal);
    await port.close();
    throw signal.reason;
  });
}

function portLink(port: Port, path: string, signal: AbortSignal): Link {
  pollBothWays(port);
  let writes = Promise.resolve();
  const hangUp = (cause?: unknown): void =>
    link.fail(new ReadpointError("unavailable", `${path} went away. Check its cable and power.`, { cause }));

  async function read(deliver: (chunk: Buffer) => void): Promise<void> {
    const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
    for (;;) {
      const length = await readSome(port, buffer).catch(hangUp);
      if (!length) return hangUp();
      deliver(Buffer.from(buffer.subarray(0, length)));
    }
  }

  const transport = {
    name: path,
    unsent: 0,
    read,
    write(bytes: Uint8Array): void {
      const copy = Buffer.from(bytes);
      transport.unsent += copy.length;
      writes = writes
        .then(async () => {
          await port.write(copy);
          transport.unsent -= copy.length;
        })
        .catch(hangUp);
    },
    // Closing a port that was unplugged can fail, and frees the descriptor all the same.
    release: () => void inTurn(path, () => port.close()).catch(() => {}),
  };
  const link = new TransportLink(transport, signal);
  return link;
}

/** Asked for one event, the poller stops watching for the other, and a long write then deadlocks with a read. */
function pollBothWays(port: Port): void {
  if (!("poller" in port)) return;
  const { poller } = port;
  const poll = poller.poll.bind(poller);
  const awaited = (event: string, flag: number): number => (poller.listenerCount(event) > 0 ? flag : 0);
  poller.poll = (flag = 0) => poll(flag | awaited("readable", READABLE) | awaited("writable", WRITABLE));
}

/**
 * Resolves to 0 at a hang-up. On Unix serialport's own `read` retries an empty read for ever, so that an
 * unplugged port reports nothing and pins a core. Hence its poller is used directly, and not its stream.
 */
async function readSome(port: Port, buffer: Buffer): Promise<number> {
  if (!("poller" in port)) return (await port.read(buffer, 0, buffer.length)).bytesRead;
  const { poller } = port;
  while (port.fd !== null) {
    await new Promise<void>((resolve, reject) => {
      poller.once("readable", (error) => (error ? reject(error) : resolve()));
    });
    try {
      if (port.fd !== null) return readSync(port.fd, buffer);
    } catch (error) {
      if (systemCodeOf(error) !== "EAGAIN" && systemCodeOf(error) !== "EINTR") throw error;
    }
  }
  return 0;
}

/** The native binding gives no error codes, only the system's words. */
function explain(message: string, path: string): string {
  if (/no such (file|device)|file not found/i.test(message)) {
    return `${path} does not exist. Plug the device in, or look for its name in /dev/serial/by-id.`;
  }
  if (/permission denied/i.test(message)) {
    return `No permission to open ${path}. Add this user to the group that owns it, usually dialout.`;
  }
  if (/cannot lock|busy|access denied/i.test(message)) {
    return `${path} is held by another program or actor. Stop that one; ModemManager and a login console are the usual ones.`;
  }
  if (/inappropriate ioctl|not a tty|is a directory/i.test(message)) {
    return `${path} is not a serial port. Look for the device's name in /dev/serial/by-id.`;
  }
  return `Cannot open ${path}: ${message}`;
}
