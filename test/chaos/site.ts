// Two LLRP readers and a serial one, a gateway, Mosquitto and a hub, with a proxy in every TCP link.
import { cpSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { unpackEvent } from "../../actors/epcis/packed-event.ts";
import { HUB_OUTBOX } from "../../actors/kit/storage.ts";
import { openDatabase } from "../../drivers/sqlite.ts";
import { startLineShim } from "../../firmware-shims/line/shim.ts";
import { startLlrpShim } from "../../firmware-shims/llrp/shim.ts";
import { OutboxRows } from "../../runtime/store/outbox-rows.ts";
import { MIGRATIONS } from "../../runtime/store/schema.ts";
import { mosquitto } from "../support/mosquitto.ts";
import { scratch } from "../support/scratch.ts";
import { gateway, hub } from "../support/services.ts";
import { until } from "../support/wait.ts";
import { Ledger, now, serialOf } from "./ledger.ts";
import { proxy } from "./proxy.ts";

export const DOORS = ["north", "south"];
export const READERS = [...DOORS, "desk"];
/** How long anything may take to recover, on a machine that is busy. */
export const PATIENCE = 120_000;
const ROUND_MS = 20;
const PER_ROUND = { north: 4, south: 4, desk: 2 };
const PROBE = new URL("probe.mjs", import.meta.url).href;

/** Raising an actor's number in `edits` changes one of its settings. */
function actors({ links, shims, edits }) {
  const edit = (name) => edits[name] ?? 0;
  const retry = (name) => `retryMin: 100ms, retryMax: ${500 + edit(name)}ms`;
  const door = (name) => `{ type: reader.llrp, at: "tcp://127.0.0.1:${links[name].port}", ${retry(name)} }`;
  return `actors:
  north: ${door("north")}
  south: ${door("south")}
  desk: { type: reader.line, at: "${shims.desk.at}", format: hex, digits: [24], ${retry("desk")} }
  ours:
    type: filter.epc
    from: [north, south, desk]
    include: ["urn:epc:idpat:sgtin:0614141.*.*", "urn:epc:idpat:sgtin:0614142.812345.${edit("ours")}"]
  smooth: { type: filter.smoothing, from: [ours], lostAfter: ${1000 + edit("smooth")}ms }
  changes: { type: filter.delta, from: [smooth], report: ${edit("changes") % 2 ? "arrivals" : "both"} }
  received: { type: epcis.capture, from: [changes], bizStep: receiving, maxEpcs: ${400 - (edit("received") % 300)} }
`;
}

/** Reads a copy, so that the recovery of the real files is left to the gateway. */
async function readOutbox(folder) {
  const copy = scratch();
  cpSync(join(folder, "data"), copy, { recursive: true });
  const database = await openDatabase(join(copy, "store.db"), MIGRATIONS);
  const rows = new OutboxRows(database, HUB_OUTBOX);
  const totals = rows.totals();
  const events = rows.entries(0, totals.lastSeq).map(({ payload }) => unpackEvent(payload));
  database.close();
  rmSync(copy, { recursive: true });
  return { ...totals, events };
}

export async function startSite(t) {
  const ledger = new Ledger();
  const shims = {
    north: await startLlrpShim(),
    south: await startLlrpShim(),
    desk: await startLineShim({ on: "pty" }),
  };
  t.after(() => Promise.all(Object.values(shims).map((shim) => shim.close())));
  const broker = await mosquitto(t);
  const links = { uplink: await proxy(t, broker.port), backbone: await proxy(t, broker.port) };
  for (const name of DOORS) links[name] = await proxy(t, shims[name].port, () => ledger.watchConnection());

  const clockFile = join(scratch(), "offset");
  function setClock(offset) {
    ledger.clocks.push({ offset, from: Date.now() });
    writeFileSync(`${clockFile}.new`, String(offset));
    renameSync(`${clockFile}.new`, clockFile);
  }
  setClock(0);

  const site = { ledger, shims, broker, links, setClock, edits: {}, diskFullSince: undefined };
  const env = { ...process.env, NODE_OPTIONS: `--import=${PROBE}`, CHAOS_CLOCK_FILE: clockFile };
  const [store, box] = await Promise.all([
    hub(t, ["--mqtt", `mqtt://127.0.0.1:${links.backbone.port}`]),
    gateway(t, `mqtt: { url: "mqtt://127.0.0.1:${links.uplink.port}" }\n${actors(site)}`, { env }),
  ]);

  return Object.assign(site, {
    store,
    box,
    actors: () => actors(site),

    /** Resolves once the gateway counts a read that it had not counted when this was called. */
    async reading(name) {
      const status = () => until(`the status of ${name}`, () => box.actor(name), PATIENCE);
      let before = await status();
      async function hasRead() {
        const latest = await status();
        const grew =
          latest.counters?.readsOut > (before.counters?.readsOut ?? 0) && before.state === "reading";
        before = latest;
        return grew && latest.state === "reading" && shims[name].reading !== false;
      }
      await until(`${name} to read`, hasRead, PATIENCE);
    },

    /** Returns the function that stops the load. */
    startLoad() {
      const timer = setInterval(() => {
        ledger.round++;
        for (const name of READERS) shims[name].report(ledger.next(name, PER_ROUND[name]));
      }, ROUND_MS);
      t.after(() => clearInterval(timer));
      return () => clearInterval(timer);
    },

    /** Ends the gateway, and notes what it left on disk. */
    async endGateway(signal) {
      const { run } = box;
      if (run.child.exitCode !== null) throw new Error(`The gateway ended by itself: ${run.stderr}`);
      const [signalledAt, { diskFullSince }] = [now(), site];
      const code = await box.kill(signal);
      if (signal === "SIGTERM" && code !== 0) throw new Error(`A stop ended with ${code}: ${run.stderr}`);
      ledger.deaths.push({
        at: now(),
        signalledAt,
        signal,
        diskFullSince: site.diskFullSince ?? diskFullSince,
      });
      site.diskFullSince = undefined;
      for (const line of run.stdout.split("\n").slice(0, -1)) ledger.ticks.push(Number(line));
      const outbox = await readOutbox(box.folder);
      for (const id of outbox.events.flatMap(({ epcList }) => epcList)) ledger.committed.add(serialOf(id));
      return outbox;
    },
  });
}
