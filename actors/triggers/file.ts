import { realpath, stat } from "node:fs/promises";
import { fromCallback, setup } from "xstate";
import { messageOf, systemCodeOf } from "../../drivers/errors.ts";
import { type Armed, defineTrigger, fire, type SettingsOf, sourceFault } from "./firing.ts";
import { isInside } from "./for-uri.ts";

type Settings = SettingsOf<"file"> & { folder: string };
type Input = Armed<Settings>;

/** The `stamp` tells one writing of the file from the next. */
type Finding = { type: "written"; stamp: string } | { type: "missing" } | { type: "failed"; cause: string };

// Looking, unlike inotify, works on every file system, and before the folder exists.
const LOOK_EVERY = 250;
/** Emptying a file and then writing it is one change. */
const SETTLE = 50;

/** The file is never opened, so a pipe or a huge file costs nothing. */
async function inspect({ path, folder }: Settings): Promise<Finding> {
  try {
    const real = await realpath(path);
    if (!isInside(await realpath(folder), real)) throw new Error("a link leads out of its folder.");
    const found = await stat(real);
    if (!found.isFile()) throw new Error("it is not a plain file.");
    return { type: "written", stamp: `${found.ino} ${found.size} ${found.mtimeMs}` };
  } catch (error) {
    const code = systemCodeOf(error);
    return code === "ENOENT" ? { type: "missing" } : { type: "failed", cause: code ?? messageOf(error) };
  }
}

/** Says what it finds each time that this changes. */
const lookout = fromCallback<Finding, Input>(({ input: { host, settings }, sendBack }) => {
  let last: string | undefined;
  const look = async (): Promise<void> => {
    if (JSON.stringify(await inspect(settings)) !== last) {
      if (last) await new Promise<void>((settled) => host.clock.after(SETTLE, settled));
      const finding = await inspect(settings);
      last = JSON.stringify(finding);
      sendBack(finding);
    }
    host.clock.after(LOOK_EVERY, look);
  };
  host.guard(look)();
});

const logic = setup({
  types: {} as { input: Input; context: Input; events: Finding },
  actors: { lookout },
  actions: {
    fire: ({ context }) => fire(context),
    report: ({ context: { host, settings }, event }) =>
      event.type === "failed" ? sourceFault(host, settings.uri, event.cause) : host.fault(undefined),
  },
}).createMachine({
  id: "file-trigger",
  context: ({ input }) => input,
  invoke: { src: "lookout", input: ({ context }) => context },
  on: {
    written: { target: ".watching", actions: ["report", "fire"] },
    missing: { target: ".absent", actions: "report" },
    failed: { target: ".absent", actions: "report" },
  },
  initial: "starting",
  states: {
    // A file that is there already is old news.
    starting: { on: { written: "watching" } },
    watching: {},
    absent: {},
  },
});

export default defineTrigger("Fires when a file appears or is written.", logic);
