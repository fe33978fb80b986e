import { once } from "node:events";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { createServer, type Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { type Board, type Process, runTool, TOOLS } from "./tools.ts";

export interface GpioShimOptions {
  /** Of libgpiod: 2 unless given. */
  version?: 1 | 2;
  /** Of the chip with the lines GPIO0 to GPIO27: a Pi 5's unless given. */
  label?: string;
}

export interface GpioShim {
  /** For an actor's `tools` setting. */
  readonly tools: string;
  /** Its `denied` and `label` may be changed, and its lines show who holds them. */
  readonly board: Board;
  /** Drives an input from outside. `at` is the edge's time in milliseconds: now, unless given. */
  drive(pin: number, high: boolean, at?: number): void;
  /** Makes every running tool exit with a complaint. */
  crash(): void;
  close(): Promise<void>;
}

/** Each tool is this program. It hands its arguments to the shim and lasts as long as the shim says. */
const program = (socket: string, tool: string) => `#!${process.execPath}
const shim = require("node:net").connect(${JSON.stringify(socket)});
shim.write(JSON.stringify([${JSON.stringify(tool)}, ...process.argv.slice(2)]) + "\\n");
require("node:readline").createInterface({ input: shim }).on("line", (line) => {
  const { out, error } = JSON.parse(line);
  if (out) process.stdout.write(out);
  if (error) process.stderr.write(error), (process.exitCode = 1);
});
`;

/** Stands in for libgpiod's tools and the chips behind them, as programs in a temporary folder. */
export async function startGpioShim({
  version = 2,
  label = "pinctrl-rp1",
}: GpioShimOptions = {}): Promise<GpioShim> {
  const folder = await mkdtemp(join(tmpdir(), "readpoint-gpio-"));
  const lines = Array.from({ length: 28 }, () => ({ high: false, driven: [] }));
  const board: Board = { version, label, denied: false, lines };
  const running = new Map<Socket, Process>();

  function serve(socket: Socket, [tool = "", ...args]: string[]): void {
    const process: Process = {
      tool,
      print: (text) => void socket.write(`${JSON.stringify({ out: `${text}\n` })}\n`),
      exit(complaint) {
        release(process);
        socket.end(`${JSON.stringify({ error: complaint && `${tool}: ${complaint}\n` })}\n`);
      },
    };
    running.set(socket, process);
    socket.on("close", () => {
      release(process);
      running.delete(socket);
    });
    runTool(board, process, args);
  }

  function release(process: Process): void {
    for (const line of board.lines) if (line.holder === process) line.holder = undefined;
  }

  const server = createServer((socket) => {
    createInterface({ input: socket })
      .on("error", () => {})
      .once("line", (line) => serve(socket, JSON.parse(line)));
  });
  const address = join(folder, "socket");
  await once(server.listen(address), "listening");
  for (const tool of TOOLS) await writeFile(join(folder, tool), program(address, tool), { mode: 0o755 });

  return {
    tools: folder,
    board,
    drive(pin, high, at = performance.now()) {
      const line = board.lines[pin];
      if (!line || line.high === high) return;
      line.high = high;
      line.holder?.edge?.(pin, high, at);
    },
    crash() {
      for (const process of running.values()) process.exit("error polling for events: Input/output error");
    },
    async close() {
      server.close();
      for (const socket of running.keys()) socket.destroy();
      await rm(folder, { recursive: true, force: true });
    },
  };
}
