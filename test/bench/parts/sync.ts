// The way to the hub: a backlog that built up while the broker was away, and then events one at a time.
import assert from "node:assert/strict";
import { connect } from "node:net";
import { setTimeout as pause } from "node:timers/promises";
import { hub as startHub } from "../../support/services.ts";
import { until } from "../../support/wait.ts";
import { gateway } from "../rig/contenders.ts";
import { DOCK, listen, reportOf } from "../rig/load.ts";
import { cpuMicros, residentMiB } from "../rig/meter.ts";
import { scoped } from "../rig/scope.ts";
import { prepare } from "../rig/steady.ts";
import { tenths, whole } from "../rig/table.ts";

const BACKLOG = 100_000;
const AT_ONCE = 500;
/** The first shares batches, and in the second each event travels alone. */
const TRICKLES = [
  { figure: "ten events a second", count: 100, apartMs: 100 },
  { figure: "two events a second", count: 20, apartMs: 500 },
];
const FLAT_MIB = 5;
const SAMPLE_MS = 100;

/** Serials from all over their 38 bits, as consecutive ones would flatter the compression. */
const serialOf = (n) => Number((BigInt(n + 1) * 0x9e3779b97f4a7c15n) >> 26n) % 2 ** 38;

/** Counts MQTT's bytes both ways, and lets nothing through until it is `open`. */
async function tollGate(t, broker) {
  const gate = { open: false, bytes: 0 };
  const port = await listen(t, (near) => {
    if (!gate.open) return near.destroy();
    const far = connect({ host: "127.0.0.1", port: new URL(broker).port, noDelay: true });
    for (const socket of [near, far]) socket.on("data", ({ length }) => (gate.bytes += length));
    near.pipe(far.on("error", () => {})).pipe(near);
  });
  return Object.assign(gate, { broker: `mqtt://127.0.0.1:${port}` });
}

/** As the gateway made them: without what the hub adds, or a document around them. */
function jsonBytes(events) {
  const bare = events.map(({ recordTime, "@context": context, ...event }) => JSON.stringify(event));
  return Buffer.byteLength(bare.join(""));
}

function judgeBytes(bench, figure, bytes, events) {
  const share = bytes / jsonBytes(events);
  bench.judge(`Bytes on the MQTT wire, ${figure}`, {
    target: "at most a quarter of the JSON",
    measured: `${whole(bytes / events.length)} an event, ${share.toFixed(2)} of the JSON`,
    met: share <= 0.25,
  });
}

export default function sync(bench) {
  return scoped(async (t) => {
    const hub = await startHub(t);
    const gate = await tollGate(t, hub.broker);
    const options = { broker: gate.broker, lostAfter: 100, maxEpcs: 1 };
    const subject = await prepare(t, gateway, { ...DOCK, readers: 1 }, options);
    const [reader] = subject.readers;
    const backlog = async () => (await subject.actor("_sync")).gauges.backlog;

    const filler = subject.start();
    await reader.whenReading();
    for (let sent = 0; sent < BACKLOG; sent += AT_ONCE) {
      reader.send(Buffer.concat(Array.from({ length: AT_ONCE }, (_, n) => reportOf(serialOf(sent + n)))));
      await until("the reads", async () => (await subject.tally()).reads === sent + AT_ONCE);
      await pause(50);
    }
    await until("the backlog", async () => (await backlog()) === BACKLOG);
    // A new process, so that the heap which the filling left cannot hide what the draining takes.
    filler.kill();
    await until("the gateway to stop", () => filler.exitCode !== null);
    const { pid } = subject.start();
    await until("the gateway to start", async () => reader.reading && (await backlog()) === BACKLOG);

    gate.open = true;
    await until("the gateway to connect", () => gate.bytes > 0);
    const began = performance.now();
    const cpu = () => [pid, hub.run.child.pid].map(cpuMicros);
    const cpuBefore = cpu();
    const samples = [];
    for (let left = BACKLOG; left > 0; left = await backlog()) {
      assert.ok(performance.now() - began < 300_000, `${left} events were never delivered`);
      samples.push({ left, rss: residentMiB(pid) });
      await pause(SAMPLE_MS);
    }
    const rate = (BACKLOG * 1000) / (performance.now() - began);
    const [ours, hubs] = cpu().map((micros, n) => whole((micros - cpuBefore[n]) / BACKLOG));
    const drainedBytes = gate.bytes;
    const events = await hub.events();
    assert.equal(new Set(events.map(({ epcList }) => epcList[0])).size, BACKLOG);
    assert.equal(events.length, BACKLOG);

    const peak = (some) => Math.max(...some.map(({ rss }) => rss));
    const [early, all] = [peak(samples.filter(({ left }) => left > BACKLOG * 0.75)), peak(samples)];
    bench.judge(`Draining ${whole(BACKLOG)} events`, {
      target: "5,000 a second",
      measured: `${whole(rate)} a second; ${ours} µs of CPU each, and ${hubs} in the hub`,
      met: rate >= 5000,
    });
    bench.judge("RSS while draining, after the first quarter", {
      target: `flat: within ${FLAT_MIB} MiB`,
      measured: `from ${tenths(early)} to ${tenths(all)} MiB`,
      met: all - early <= FLAT_MIB,
    });
    judgeBytes(bench, "a backlog", drainedBytes, events);

    let sent = BACKLOG;
    for (const { figure, count, apartMs } of TRICKLES) {
      const [since, before] = [new Date().toISOString(), gate.bytes];
      for (let n = 0; n < count; n++) {
        reader.send(reportOf(serialOf(sent++)));
        await pause(apartMs);
      }
      await until("the last event to be acknowledged", async () => (await backlog()) === 0);
      const bytes = gate.bytes - before;
      const trickled = await hub.events(`GE_recordTime=${since}`);
      assert.equal(trickled.length, count);
      judgeBytes(bench, figure, bytes, trickled);
    }
  });
}
