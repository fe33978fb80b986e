// Sends a gateway more than it can take, and watches its memory, its counts and how soon it answers.
import { setTimeout as pause, setImmediate as turn } from "node:timers/promises";
import { Operator } from "../../runtime/control/operator.ts";
import { DOCK, llrpReader, reportOf } from "../bench/rig/load.ts";
import { cpuMicros, peakMiB } from "../bench/rig/meter.ts";
import { scoped } from "../bench/rig/scope.ts";
import { mosquitto } from "../support/mosquitto.ts";
import { gateway, item } from "../support/services.ts";
import { until } from "../support/wait.ts";

const ANSWER_MS = 3000;
const TENFOLD = (10 * DOCK.perBurst * 1000) / DOCK.burstMs;
export const FLOOD = {
  name: "all that the shims can send",
  perSecond: Number.POSITIVE_INFINITY,
  boundMiB: 128,
};
const LOADS = [
  { name: "ten times the dock load", perSecond: TENFOLD, boundMiB: 128 },
  FLOOD,
  {
    name: "the same, each read a new EPC",
    perSecond: Number.POSITIVE_INFINITY,
    everNew: true,
    boundMiB: 192,
  },
];
const REPORT = reportOf(0);
const SERIAL_AT = REPORT.indexOf(Buffer.from(item(0).hex, "hex")) + 8;

/** With long keepalives no reader hangs up over late answers, so every read that it sent must be counted. */
const tree = (readers, broker) => `
mqtt: { url: "${broker}" }
actors:
${readers.map(({ at }, n) => `  door${n}: { type: reader.llrp, at: "${at}", keepalive: 1m, groups: [doors] }`).join("\n")}
  ours: { type: filter.epc, from: [doors], include: ["urn:epc:idpat:sgtin:0614141.*.*"] }
  smooth: { type: filter.smoothing, from: [ours], lostAfter: 2s }
  changes: { type: filter.delta, from: [smooth] }
  received: { type: epcis.capture, from: [changes], bizStep: receiving }
`;

function reportsOf(first, count) {
  const bytes = Buffer.alloc(count * REPORT.length, REPORT);
  for (let n = 0; n < count; n++) bytes.writeUInt32BE(first + n, n * REPORT.length + SERIAL_AT);
  return bytes;
}

/** A reader whose socket is 4 MiB behind sends nothing, as its buffer is full. */
async function flood(readers, { perSecond, everNew }, signal) {
  const rounds = readers.map((_, index) => reportsOf(index * DOCK.tags, DOCK.tags));
  const tally = { sent: 0, unsent: 0 };
  const began = performance.now();
  for (let each = 0; !signal.aborted; ) {
    if (each > ((performance.now() - began) * perSecond) / 1000) await pause(1);
    else if (perSecond === Number.POSITIVE_INFINITY && !readers.some((reader) => reader.flowing))
      await pause(5);
    else {
      each += DOCK.tags;
      for (const [index, reader] of readers.entries()) {
        const side = reader.reading && reader.flowing ? "sent" : "unsent";
        if (side === "sent") reader.send(everNew ? reportsOf(tally.sent, DOCK.tags) : rounds[index]);
        tally[side] += DOCK.tags;
      }
      if (each % (8 * DOCK.tags) === 0) await turn();
    }
  }
  return tally;
}

/** By the wall, and by the gateway's CPU time, which is what it would take with a core of its own. */
async function slowestAnswer(pid, ask, signal) {
  const slowest = { wall: 0, cpu: 0 };
  while (!signal.aborted) {
    const [wall, cpu] = [performance.now(), cpuMicros(pid)];
    await ask();
    slowest.wall = Math.max(slowest.wall, Math.round(performance.now() - wall));
    slowest.cpu = Math.max(slowest.cpu, Math.round((cpuMicros(pid) - cpu) / 1000));
    await pause(200);
  }
  return slowest;
}

/** Keeps the load up until `isEnough({shed, seconds})`. */
export async function bear(t, load, isEnough) {
  const readers = await Promise.all(
    Array.from({ length: load.readers ?? DOCK.readers }, () => llrpReader(t)),
  );
  const broker = await mosquitto(t);
  const box = await gateway(t, tree(readers, broker.url));
  const operator = await Operator.connect({ url: broker.url });
  t.after(() => operator.close());
  await operator.online("dock-1", { wait: 30_000 });
  await Promise.all(readers.map((reader) => reader.whenReading()));

  let actors = [];
  const total = (counter, among = actors) =>
    among.reduce((sum, { counters }) => sum + (counters?.[counter] ?? 0), 0);
  const [watch, began] = [new AbortController(), performance.now()];
  t.after(() => watch.abort());
  async function overHttp() {
    // A connection that was kept open can time out while this process is kept from running.
    actors = await until("an answer over HTTP", () => box.get("/api/actors"), 120_000);
    const seconds = (performance.now() - began) / 1000;
    if (isEnough({ shed: total("readsShed"), seconds })) watch.abort();
  }
  const overMqtt = () => operator.ask("dock-1", "api", { path: "/healthz" }, { timeout: 120_000 });
  const { pid } = box.run.child;
  const [tally, http, mqtt] = await Promise.all([
    flood(readers, load, watch.signal),
    slowestAnswer(pid, overHttp, watch.signal),
    slowestAnswer(pid, overMqtt, watch.signal),
  ]);

  const doors = () => actors.filter(({ type }) => type === "reader.llrp");
  const counted = () => total("readsOut", doors()) + total("readsShed");
  // The backlog in the sockets takes as long as it takes. Only a count that stands still ends the wait.
  for (let grew = true; grew && counted() < tally.sent; ) {
    const before = counted();
    grew = await until("more reads to be counted", async () => {
      actors = await box.get("/api/actors");
      await pause(200);
      return counted() > before;
    }).catch(() => false);
  }
  return {
    sent: tally.sent,
    unsent: load.perSecond === TENFOLD ? tally.unsent : "-",
    shed: total("readsShed"),
    dropped: total("dropped"),
    uncounted: tally.sent - counted(),
    restarts: actors.reduce((sum, { restarts }) => sum + restarts, 0),
    peakMiB: Math.round(peakMiB(pid)),
    httpMs: http.wall,
    mqttMs: mqtt.wall,
    answerCpuMs: Math.max(http.cpu, mqtt.cpu),
  };
}

export async function overload(_t, { seconds }) {
  const [rows, problems] = [{}, []];
  for (const load of LOADS) {
    const row = await scoped((t) => bear(t, load, (sofar) => sofar.seconds >= seconds));
    rows[load.name] = row;
    console.error(load.name, JSON.stringify(row));
    const bounds = {
      peakMiB: load.boundMiB,
      answerCpuMs: ANSWER_MS,
      uncounted: 0,
      restarts: 0,
    };
    for (const [name, most] of Object.entries(bounds)) {
      if (Math.abs(row[name]) > most)
        problems.push(`${load.name}: ${name} is ${row[name]}, and may be ${most}.`);
    }
  }
  console.table(rows);
  return problems;
}
