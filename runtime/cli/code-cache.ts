// Keeps V8's compiled code of a script on disk. It only saves time, so no failure here is ever an error.
import { createHash } from "node:crypto";
import { mkdirSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { Script } from "node:vm";
import { readIntoPages } from "./pages.ts";

const SEAL_BYTES = 32;

export interface Compiled {
  script: Script;
  /** Present if the cache was of no use. It stores what has been compiled by the time it is called. */
  save?: () => void;
}

/** The script must be ASCII. */
export function compileWithCache(filename: string, env = process.env): Compiled {
  const bytes = readIntoPages(filename);
  const file = cacheFile(env);
  const identity = createHash("sha256").update(`${process.version} ${process.arch} `).update(bytes);
  // V8 checks neither the script's text nor its own data, and would crash on a file that a power cut damaged.
  const sealOf = (code: Buffer): Buffer => identity.copy().update(code).digest();

  const cachedData = file === undefined ? undefined : load(file, sealOf);
  const script = new Script(bytes.toString("latin1"), { filename, cachedData });
  if (file === undefined || (cachedData && !script.cachedDataRejected)) return { script };
  return { script, save: () => store(file, script.createCachedData(), sealOf) };
}

function cacheFile(env: NodeJS.ProcessEnv): string | undefined {
  if (env.NODE_DISABLE_COMPILE_CACHE) return undefined;
  try {
    return join(env.XDG_CACHE_HOME || join(homedir(), ".cache"), "readpoint", "gateway.code");
  } catch {
    // The user has no home.
    return undefined;
  }
}

function load(file: string, sealOf: (code: Buffer) => Buffer): Buffer | undefined {
  try {
    // It will be run, so nobody else may have written it.
    const { uid, mode } = statSync(file);
    if (uid !== process.getuid?.() || mode & 0o022) return undefined;
    const stored = readIntoPages(file);
    const code = stored.subarray(SEAL_BYTES);
    return sealOf(code).equals(stored.subarray(0, SEAL_BYTES)) ? code : undefined;
  } catch {
    return undefined;
  }
}

function store(file: string, code: Buffer, sealOf: (code: Buffer) => Buffer): void {
  const draft = `${file}.${process.pid}`;
  try {
    mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    try {
      writeFileSync(draft, sealOf(code), { flag: "wx", mode: 0o600 });
      writeFileSync(draft, code, { flag: "a" });
      renameSync(draft, file);
    } finally {
      rmSync(draft, { force: true });
    }
  } catch {
    // A full or read-only disk. The next start compiles again.
  }
}
