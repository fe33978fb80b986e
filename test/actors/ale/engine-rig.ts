// The ALE service in a real runtime on a fake clock, with two readers that read what they are told to.
import assert from "node:assert/strict";
import * as v from "valibot";
import { aleService } from "../../../actors/ale/service.ts";
import { aleSettings } from "../../../actors/ale/settings.ts";
import { fireTrigger } from "../../../actors/triggers/named.ts";
import { systemClock } from "../../../drivers/clock.ts";
import { encodeEpc, identify } from "../../../drivers/epc/index.ts";
import { worker } from "../../../runtime/supervision/spec.ts";
import { rig } from "../../runtime/supervision/rig.ts";

export function tag(uri, more = {}) {
  const hex = encodeEpc(uri.startsWith("urn:") ? uri : `urn:epc:tag:${uri}`);
  return { hex, id: identify(hex), ...more };
}

export const item = (serial) => tag(`sgtin-96:3.0614141.812345.${serial}`);
export const [A, B, C] = [1, 2, 3].map(item);
export const FILE = "file:///reports.xml";
export const called = (name) => `urn:readpoint:trigger:http:${name}`;

export function report(more = {}) {
  return {
    reportName: "r",
    reportSet: "CURRENT",
    reportIfEmpty: true,
    output: { includeEPC: true },
    ...more,
  };
}

export function spec(boundarySpec = { duration: 1000 }, reportSpecs = [report()], more = {}) {
  return { logicalReaders: ["door"], boundarySpec, reportSpecs, ...more };
}

export const membersOf = (document, index = 0) => document.reports[index].groups.flatMap((g) => g.members);
/** The last part of each EPC in one report. */
export const serials = (document, index = 0) =>
  membersOf(document, index).map(({ epc }) => Number(epc.split(".").at(-1)));

export const refused = (promise, exception, reason = /./) =>
  assert.rejects(promise, (error) => {
    assert.equal(error.exception, exception, error.stack);
    assert.match(error.message, reason);
    return true;
  });

/** Commits need no time to pass, so a method that awaits one can be awaited. */
const storeClock = {
  ...systemClock,
  after(_, callback) {
    const immediate = setImmediate(callback);
    return () => clearImmediate(immediate);
  },
};

export async function aleRig(t, { settings = {}, broker, actors = () => [], ...options } = {}) {
  const r = await rig(t, { storeClock, ...options });
  const exposed = {};
  const definition = aleService((engine, host) => Object.assign(exposed, { engine, host }));
  r.start([
    r.puppet("door", { kind: "reader", consumes: [], groups: ["Dock"] }),
    r.puppet("desk", { kind: "reader", consumes: [], groups: ["Dock"] }),
    r.puppet("tap", { consumes: ["report"] }),
    worker({
      name: "_ale",
      type: "ale",
      definition,
      settings: { ...v.parse(aleSettings, settings), broker },
    }),
    ...actors(r),
  ]);
  t.after(() => r.runtime.wiring.cells.get("_root").life?.kill());
  const { engine } = exposed;
  await engine.reading.getECSpecNames();
  const ofType = (type) => r.runtime.actors().filter((actor) => actor.type === type);
  const tap = () =>
    r.hosts.tap.listenTo([...ofType("ale.spec"), ...ofType("ale.cycle")].map(({ name }) => name));
  const settle = () => r.clock.advance(0);
  tap();

  return {
    ...r,
    ...{ engine, ofType, settle, ale: engine.reading, lr: engine.logicalReaders },
    /** What the specs have sent to their subscribers. */
    sent: () => r.received.tap.map((event) => event.report),
    at: (ms) => r.clock.advance(ms - r.clock.now()),
    state: async (name = "s") => (await engine.statusOf(name)).state,
    poll: (name = "s", signal = new AbortController().signal) => engine.reading.poll(name, signal),
    async define(ecSpec = spec(), name = "s") {
      await engine.reading.define(name, ecSpec);
      tap();
      await settle();
    },
    async subscribed(ecSpec = spec(), name = "s") {
      await this.define(ecSpec, name);
      await engine.reading.subscribe(name, FILE);
    },
    async read(tags, reader = "door") {
      r.hosts[reader].emit({ type: "reads", reads: [tags].flat().map((read) => ({ ...read, reader })) });
      await settle();
    },
    /** One cycle of a second for each list of tags. */
    async cycles(...lists) {
      for (const tags of lists) {
        await this.read(tags);
        await r.clock.advance(1000);
      }
    },
    async fire(name) {
      assert.equal(await fireTrigger(exposed.host, name), 1);
      await settle();
    },
    crash: (name) => r.runtime.wiring.cells.get(name).life.crash(new Error("on purpose")),
  };
}
