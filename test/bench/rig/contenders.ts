// What is measured. `prepare` writes what a contender needs, and gives the means to start it and ask it.
import type { ChildProcess } from "node:child_process";
import { once } from "node:events";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { readpoint, start } from "../../support/processes.ts";
import { freePort, scratch } from "../../support/scratch.ts";
import { hub as startHub } from "../../support/services.ts";
import { until } from "../../support/wait.ts";
import { DOCK, llrpReader, plainReader, startLoad } from "./load.ts";
import { scoped } from "./scope.ts";

export const floor = {
  name: "Floor",
  reader: plainReader,
  async prepare(t, { readers }) {
    const script = fileURLToPath(new URL("floor.mjs", import.meta.url));
    let child: ChildProcess;
    return {
      start() {
        ({ child } = start(t, process.execPath, [script, ...readers.map(({ port }) => port)]));
        return child;
      },
      async tally() {
        child.kill("SIGUSR2");
        return JSON.parse((await once(child.stdout, "data"))[0]);
      },
    };
  },
};

function treeOf({ readers, port, broker, sink, lostAfter, maxEpcs = 500 }) {
  const doors = readers.map(({ at }, n) => `  door-${n}: { type: reader.llrp, at: "${at}", groups: [dock] }`);
  return `version: 1
id: dock-1
data: ./data
http: { listen: "127.0.0.1:${port}" }
mqtt: { url: "${broker}" }
actors:
${doors.join("\n")}
  ours: { type: filter.epc, from: [dock], include: ["urn:epc:idpat:sgtin:0614141.*.*"] }
  smooth: { type: filter.smoothing, from: [ours], lostAfter: ${lostAfter}ms }
  changes: { type: filter.delta, from: [smooth] }
  received:
    type: epcis.capture
    from: [changes]
    bizStep: receiving
    readPoint: "urn:epc:id:sgln:0614141.00777.0"
    maxEpcs: ${maxEpcs}
${sink ? `  out: { type: connector.socket, from: [changes], at: "tcp://127.0.0.1:${sink.port}" }` : ""}
`;
}

export const untilCompiled = (cache) =>
  until("the compiled code", () => existsSync(join(cache, "readpoint/gateway.code")));

let used: Promise<string> | undefined;

/** A cache folder as a gateway's first run leaves it. */
function usedCache() {
  used ??= scoped(async (t) => {
    const [cache, readers] = [scratch(), [await llrpReader(t)]];
    const subject = await gateway.prepare(t, { readers, lostAfter: 2000, cache });
    startLoad(t, readers, DOCK);
    subject.start();
    await untilCompiled(cache);
    return cache;
  });
  return used;
}

export const gateway = {
  name: "readpoint",
  reader: llrpReader,
  /** With a hub of its own, unless it is given a `broker`. */
  async prepare(t, options) {
    const hub = options.broker ? undefined : await startHub(t);
    const [folder, port] = [scratch(), await freePort()];
    const file = join(folder, "tree.yaml");
    writeFileSync(file, treeOf({ broker: hub?.broker, port, ...options }));
    const env = { ...process.env, XDG_CACHE_HOME: options.cache ?? (await usedCache()) };
    const actor = async (name) => (await fetch(`http://127.0.0.1:${port}/api/actors/${name}`)).json();
    return {
      hub,
      actor,
      data: join(folder, "data"),
      start: () => readpoint(t, ["run", file], { env }).child,
      async tally() {
        const { counters, gauges } = await actor("smooth");
        return { reads: counters.readsIn, tags: gauges.tags };
      },
    };
  },
};

/** After an install or upgrade, it also compiles its code and stores the result. */
export const gatewayFirstRun = {
  ...gateway,
  name: "readpoint, first run",
  prepare: (t, options) => gateway.prepare(t, { ...options, cache: scratch() }),
};
