// Each fault does its harm, undoes it, and resolves once its victim works again.
import { spawnSync } from "node:child_process";
import { setTimeout as pause } from "node:timers/promises";
import { until } from "../support/wait.ts";
import { now } from "./ledger.ts";
import { DOORS, PATIENCE, READERS } from "./site.ts";

const YEAR = 365 * 24 * 3600 * 1000;

async function during(site, readers, kind, harm) {
  const ends = readers.map((reader) => site.ledger.beginOutage(reader, kind));
  await harm();
  await Promise.all(readers.map((reader, index) => site.reading(reader).then(ends[index])));
}

const endGateway =
  (signal) =>
  (site, { ms }) =>
    during(site, READERS, "gateway", async () => {
      await site.endGateway(signal);
      await pause(ms / 4);
      await site.box.start();
    });

const kill =
  (name) =>
  async (site, { ms }) => {
    const { run } = site[name];
    if (run && run.child.exitCode !== null) throw new Error(`The hub ended by itself: ${run.stderr}`);
    await site[name].kill();
    await pause(ms / 2);
    await site[name].start();
  };

/** A link that goes through several modes spends an equal time in each. */
const spoil =
  (...modes) =>
  (site, { ms, target }) =>
    during(site, DOORS.includes(target) ? [target] : [], "link", async () => {
      for (const mode of modes) {
        site.links[target].set(mode);
        await pause(ms);
      }
      site.links[target].set("open");
    });

const unplug = (site, { ms }) =>
  during(site, ["desk"], "link", async () => {
    await site.shims.desk.unplug();
    await pause(ms / 2);
    await site.shims.desk.plugIn();
  });

/** A death or a full disk can turn a swap down, so it is asked for until it is kept. */
function swap(site, { target, ms }) {
  async function isKept() {
    const body = JSON.stringify({ text: site.actors(), probation: Math.round(ms / 4) });
    const request = { method: "PUT", headers: { "content-type": "application/json" }, body };
    const attempt = await (await fetch(`${site.box.url}/api/revision`, request)).json();
    const outcome = await until(
      "the end of the swap",
      async () => {
        const { attempts } = await site.box.get("/api/revision/history");
        const latest = attempts.find(({ id }) => id === attempt.id) ?? { ...attempt, state: "lost" };
        return ["kept", "rolledBack", "refused", "lost"].includes(latest.state) && latest;
      },
      PATIENCE,
    );
    if (outcome.state === "kept") return true;
    await pause(250);
    throw new Error(JSON.stringify(outcome));
  }
  site.edits[target] = (site.edits[target] ?? 0) + 1;
  const readers = READERS.includes(target) ? [target] : [];
  return during(site, readers, "swap", () => until(`a swap of ${target}`, isKept, PATIENCE));
}

/** With a file size limit of 0, every write to a file fails. It ends with the process. */
function limitFiles({ child }, bytes) {
  const isAlive = child.exitCode === null && child.signalCode === null;
  if (isAlive) spawnSync("prlimit", [`--pid=${child.pid}`, `--fsize=${bytes}:`]);
}

async function fillGatewayDisk(site, { ms }) {
  const { box } = site;
  const health = () => box.get("/api/health");
  const run = await until(
    "a gateway",
    async () => {
      const { run } = box;
      return (await health()) && !run.child.killed && run;
    },
    PATIENCE,
  );
  site.diskFullSince = now();
  limitFiles(run, 0);
  await until(
    "the full disk to be reported",
    async () => run.child.killed || (await health()).storeFault,
    PATIENCE,
  );
  await pause(ms);
  limitFiles(run, "unlimited");
  await until("writing to work again", async () => !(await health()).storeFault, PATIENCE);
  site.diskFullSince = undefined;
}

async function fillHubDisk({ store }, { ms }) {
  const { run } = store;
  limitFiles(run, 0);
  await pause(ms);
  limitFiles(run, "unlimited");
}

async function stepClock(site, { target }) {
  // From the true time it goes either way, and from a wrong one back.
  site.clockOffset = site.clockOffset ? 0 : { ahead: YEAR, behind: -YEAR }[target];
  site.setClock(site.clockOffset);
}

const LINKS = [...DOORS, "uplink", "backbone"];
const ACTORS = [...READERS, "ours", "smooth", "changes", "received"];

/** Faults overlap, except those that hold the same thing: `holds`, or else their target. */
export const FAULTS = [
  { name: "kill gateway", weight: 3, holds: "gateway", run: endGateway("SIGKILL") },
  { name: "stop gateway", weight: 1, holds: "gateway", run: endGateway("SIGTERM") },
  { name: "kill broker", weight: 1, holds: "broker", run: kill("broker") },
  { name: "kill hub", weight: 2, holds: "hub", run: kill("store") },
  { name: "cut link", weight: 2, targets: LINKS, run: spoil("cut") },
  { name: "stall link", weight: 1, targets: LINKS, run: spoil("stalled") },
  { name: "stall and cut link", weight: 1, targets: LINKS, run: spoil("stalled", "cut") },
  { name: "slow link", weight: 2, targets: LINKS, run: spoil("slow") },
  { name: "unplug serial port", weight: 1, holds: "desk", run: unplug },
  { name: "swap", weight: 3, holds: "tree", targets: ACTORS, run: swap },
  { name: "fill gateway's disk", weight: 1, holds: "disk", run: fillGatewayDisk },
  { name: "fill hub's disk", weight: 1, holds: "hub", run: fillHubDisk },
  { name: "step clock", weight: 1, holds: "clock", targets: ["ahead", "behind"], run: stepClock },
];
