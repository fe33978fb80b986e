import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";

let root: string | undefined;

/** A new empty folder, removed when the test process exits. */
export function scratch() {
  if (!root) {
    root = mkdtempSync(join(tmpdir(), "readpoint-"));
    process.on("exit", () => rmSync(root, { recursive: true, force: true, maxRetries: 3 }));
  }
  return mkdtempSync(join(root, "t"));
}

// Below the kernel's own range, so that no outgoing connection takes a port while its server is down.
// Above 10080, the last of the ports that `fetch` and browsers refuse.
const FIRST_PORT = 10_100;
const BLOCK = 50;
let claims: Promise<number> | undefined;
let used = 0;

async function listenOn(port) {
  const server = createServer().listen(port, "127.0.0.1");
  return once(server, "listening").then(
    () => server,
    () => undefined,
  );
}

/** Holding a block's first port keeps other test processes out of that block. */
async function claimBlock() {
  for (let port = FIRST_PORT; port < 32_000; port += BLOCK) {
    if ((await listenOn(port))?.unref()) return port;
  }
  throw new Error("No block of loopback ports is free");
}

/** A loopback port that stays free for this process, for a server that stops and comes back. */
export async function freePort() {
  if (used % (BLOCK - 1) === 0) claims = claimBlock();
  const offset = 1 + (used++ % (BLOCK - 1));
  const port = (await claims) + offset;
  const server = await listenOn(port);
  if (!server) return freePort();
  await new Promise((resolve) => server.close(resolve));
  return port;
}
