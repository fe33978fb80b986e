import { basename, dirname, resolve } from "node:path";
import type { BuildFailure, Message, Plugin } from "esbuild";
import { ReadpointError } from "../../drivers/errors.ts";
import { readText } from "../../drivers/text.ts";
import type { Position } from "./problems.ts";

/** A module's imports of these get the gateway's own copies. */
export const SHARED_PACKAGES = ["readpoint", "xstate", "valibot"] as const;
const MOST_BYTES = 4 * 1024 * 1024;

export interface ModuleFault {
  message: string;
  /** `file` is relative to the module's folder. */
  at?: Position & { file: string };
}

/** Why a user's module cannot be used. */
export class ModuleError extends ReadpointError {
  override readonly name = "ModuleError";
  readonly faults: readonly ModuleFault[];

  constructor(faults: readonly ModuleFault[]) {
    const lines = faults.map(({ at, message }) => (at ? `${at.file}:${at.line}: ${message}` : message));
    super("invalid", lines.join("\n"));
    this.faults = faults;
  }
}

/** esbuild reads UTF-8 only, and files of any size. */
const readAsSaved: Plugin = {
  name: "read-as-saved",
  setup(build) {
    build.onLoad({ filter: /\.m?[jt]s$/ }, ({ path }) => {
      if (path.includes("node_modules")) return undefined;
      return { contents: readText(path, MOST_BYTES), loader: path.endsWith("ts") ? "ts" : "js" };
    });
  },
};

function faultOf({ text, location, detail }: Message): ModuleFault {
  if (detail instanceof ReadpointError || !location) return { message: text };
  const at = { file: location.file, line: location.line, column: location.column + 1 };
  if (text.startsWith("Top-level await")) {
    return { at, message: "A module cannot await while it loads. Move this into the machine." };
  }
  const remedy = text.startsWith("Could not resolve")
    ? " Check the path, or install the package beside the module."
    : "";
  return { at, message: `${text}.${remedy}` };
}

let building = 0;

/** A module and all that it imports as one CommonJS text with a source map. None of it is run. */
export async function bundleModule(path: string): Promise<string> {
  const esbuild = await import("esbuild");
  building++;
  try {
    const { outputFiles } = await esbuild.build({
      absWorkingDir: dirname(resolve(path)),
      entryPoints: [`./${basename(path)}`],
      bundle: true,
      write: false,
      format: "cjs",
      platform: "node",
      target: "node20",
      supported: { "dynamic-import": false },
      external: [...SHARED_PACKAGES],
      sourcemap: "inline",
      sourcesContent: false,
      // The same source gives the same bundle, whatever tsconfig.json lies above it.
      tsconfigRaw: {},
      plugins: [readAsSaved],
      logLevel: "silent",
    });
    const code = outputFiles[0]?.text ?? "";
    if (Buffer.byteLength(code) <= MOST_BYTES) return code;
    throw new ModuleError([{ message: `With its imports it is over ${MOST_BYTES} bytes. Import less.` }]);
  } catch (error) {
    const { errors } = error as Partial<BuildFailure>;
    throw errors ? new ModuleError(errors.map(faultOf)) : error;
  } finally {
    // esbuild is a process of its own, and would hold its memory for as long as the gateway runs.
    if (--building === 0) await esbuild.stop();
  }
}
