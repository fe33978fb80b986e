import { setTimeout as pause } from "node:timers/promises";
import { ReadpointError } from "../../drivers/errors.ts";
import { type Dock, openDock } from "./demo/dock.ts";
import { palletOf, passing } from "./demo/pallets.ts";
import { drawTree } from "./draw-tree.ts";
import { serve } from "./serve.ts";
import { stderrLog } from "./stderr-log.ts";

const PALLETS_ONCE = 3;
const DWELL_MS = 8000;
const STEP_MS = 250;
const PATIENCE = 30_000;

export default async function demo({ once = false }: { once?: boolean }): Promise<void> {
  if (once) return runOnce();
  await serve(async (log) => {
    const dock = await openDock(log);
    const stopping = new AbortController();
    runOn(dock, stopping.signal).catch((error) => {
      if (!stopping.signal.aborted) throw error;
    });
    return {
      stop: () => {
        stopping.abort();
        return dock.close();
      },
    };
  }, "warn");
}

async function runOnce(): Promise<void> {
  const dock = await openDock(stderrLog("warn"));
  try {
    await introduce(dock);
    const sent: string[] = [];
    for (let number = 1; number <= PALLETS_ONCE; number++) sent.push(...(await receive(dock, number)));
    console.log(`\nThe hub holds all ${sent.length} tags that were sent.`);
  } finally {
    await dock.close();
  }
}

async function runOn(dock: Dock, signal: AbortSignal): Promise<void> {
  await introduce(dock);
  for (let number = 1; ; number++) {
    await receive(dock, number, DWELL_MS, signal);
    await pause(2000, undefined, { signal });
  }
}

async function introduce(dock: Dock): Promise<void> {
  const { gateway, hub, revision } = dock;
  await waitFor("the simulated reader to connect", async () => dock.isReading());
  console.log(`Open the consoles in a browser:
  gateway  ${gateway.url}/
  hub      ${hub.url}/

Pallets pass a simulated dock door. This gateway reads it over LLRP:

${drawTree(gateway.actors())}

Try these while it runs:
  curl ${gateway.url}/api/actors
  curl ${hub.url}/epcis/events
  curl '${hub.url}/epcis/events?MATCH_epc=${palletOf(1).id}'
  mosquitto_sub -v -L '${hub.brokerUrl}/readpoint/+/status'
Change a filter without losing a read:
  ${commandName()} push ${revision.file} --to dock-1 --key ${revision.key} --mqtt ${hub.brokerUrl} --probation 5s
The tree file is ${dock.treeFile}. Ctrl-C ends the demo and removes it.
`);
}

/** Run from a checkout, the command is not on the PATH. */
function commandName(): string {
  const [, script = ""] = process.argv;
  return script.endsWith(".js") ? `node ${script}` : "readpoint";
}

/** Sends one pallet through the door and waits until the hub has it. Returns its tags' identities. */
async function receive(dock: Dock, number: number, dwell = 0, signal?: AbortSignal): Promise<string[]> {
  const pallet = palletOf(number);
  const ids = pallet.tags.map(({ id }) => id);
  dock.door.setTags(passing(pallet, 0));
  await waitFor(`pallet ${number} to reach the hub`, () => dock.hubHolds(ids), signal);
  const holding = `the hub holds ${number * ids.length} tags`;
  console.log(`Arrived: ${pallet.id} with ${ids.length - 1} cases; ${holding}.`);
  for (let spent = 0; spent < dwell; spent += STEP_MS) {
    dock.door.setTags(passing(pallet, spent / dwell));
    await pause(STEP_MS, undefined, { signal });
  }
  dock.door.setTags([]);
  return ids;
}

async function waitFor(what: string, condition: () => Promise<boolean>, signal?: AbortSignal): Promise<void> {
  const deadline = performance.now() + PATIENCE;
  while (!(await condition())) {
    if (performance.now() > deadline)
      throw new ReadpointError("timeout", `The demo gave up waiting for ${what}.`);
    await pause(50, undefined, { signal });
  }
}
