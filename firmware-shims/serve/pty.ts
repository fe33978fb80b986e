import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { messageOf, ReadpointError } from "../../drivers/errors.ts";
import type { Link } from "../../drivers/link/link.ts";
import { TransportLink } from "../../drivers/link/transport.ts";
import type { Firmware, ShimPort } from "./port.ts";

/** Past this, what nobody reads is dropped, as it is on a real wire. */
const MOST_UNREAD_BYTES = 1024 * 1024;

/** Serves on a pseudo-terminal made by socat. `wantedPath` comes and goes like a name in /dev/serial/by-id. */
export async function serveOnPty(firmware: Firmware, wantedPath?: string): Promise<ShimPort> {
  const folder = wantedPath === undefined ? mkdtempSync(join(tmpdir(), "readpoint-pty-")) : undefined;
  const path = resolve(folder ?? "", wantedPath ?? "tty");
  let stop: (() => Promise<void>) | undefined;

  async function plugIn(): Promise<void> {
    if (stop) return;
    const socat = spawn("socat", ["-d", "-d", "PTY,raw,echo=0", "STDIO"]);
    const exited = new Promise((done) => socat.on("close", done));
    const kill = async (): Promise<void> => {
      socat.kill("SIGKILL");
      await exited;
    };
    try {
      symlinkSync(await terminalOf(socat), path);
    } catch (cause) {
      await kill();
      const remedy = "Install socat, and name a path that does not exist yet.";
      throw new ReadpointError(
        "unavailable",
        `Cannot make a pty at ${path} (${messageOf(cause)}). ${remedy}`,
      );
    }
    stop = () => {
      rmSync(path, { force: true });
      return kill();
    };
    firmware(linkThrough(socat, path));
  }

  async function unplug(): Promise<void> {
    const stopping = stop?.();
    stop = undefined;
    await stopping;
  }

  async function close(): Promise<void> {
    await unplug();
    if (folder) rmSync(folder, { recursive: true, force: true });
  }

  await plugIn().catch(async (error: unknown) => {
    await close();
    throw error;
  });
  return { at: `serial://${path}`, plugIn, unplug, close };
}

/** The name of socat's terminal, once it is relaying. */
function terminalOf(socat: ChildProcessWithoutNullStreams): Promise<string> {
  return new Promise((resolve, reject) => {
    let said = "";
    socat.on("error", reject).on("close", () => reject(new Error(`socat ended: ${said.trim()}`)));
    socat.stderr.on("data", function hear(chunk: Buffer) {
      said += chunk.toString();
      const terminal = /PTY is (\S+).*starting data transfer loop/s.exec(said)?.[1];
      if (!terminal) return;
      socat.stderr.off("data", hear).resume();
      resolve(terminal);
    });
  });
}

function linkThrough(socat: ChildProcessWithoutNullStreams, name: string): Link {
  const { stdin, stdout } = socat;
  const link = new TransportLink(
    {
      name,
      unsent: 0,
      read: (deliver) => stdout.on("data", deliver),
      write: (bytes) => stdin.writableLength < MOST_UNREAD_BYTES && stdin.write(bytes),
      release: () => socat.kill("SIGKILL"),
    },
    new AbortController().signal,
  );
  const unplugged = (): void => link.fail(new Error(`${name} was unplugged.`));
  stdin.on("error", unplugged);
  socat.on("exit", unplugged);
  return link;
}
