// A chart from a tree file in a real runtime, with puppets in place of the devices around it.
import { readFileSync } from "node:fs";
import { catalog } from "../../../actors/catalog.ts";
import { read } from "../../../actors/kit/harness.ts";
import { printerCalls } from "../../../actors/printers/calls.ts";
import { readerCalls } from "../../../actors/readers/calls.ts";
import { ROOT, supervisor } from "../../../runtime/supervision/spec.ts";
import { swap } from "../../../runtime/supervision/swap.ts";
import { parse, specOf, type } from "../../runtime/definitions/support.ts";
import { rig } from "../../runtime/supervision/rig.ts";
import { ROOT as PROJECT } from "../../support/processes.ts";
import { item } from "../../support/services.ts";

export const tag = (serial, more?) => read(item(serial).hex, more);
export const FOREIGN = read("E200000000000000000000AA");

const manual = readFileSync(`${PROJECT}docs/statecharts.md`, "utf8");
export const [GATE, STATION] = [...manual.matchAll(/```yaml\n(.*?)```/gs)].map(([, yaml]) => yaml);

export const options = {
  catalog: { ...catalog, "reader.any": type("reader", [], ["reads", "view", "delta", "status", "misc"]) },
};

/** The first line of `chart` is line 10. */
export function treeWith(chart, from = /\bon:/.test(chart) ? "[door]" : "[]") {
  return `version: 1
id: dock-1
mqtt: { url: "mqtt://127.0.0.1:1883" }
actors:
  door: { type: reader.any }
  labels: { type: printer.zpl, at: "tcp://127.0.0.1:9100", templates: { case: { zpl: "^XA^FD{{a}}^FS^XZ" } } }
  go: { type: trigger, uri: "urn:readpoint:trigger:http:go" }
  gate:
    <<: { type: statechart, from: ${from} }
${chart.trim().replace(/^/gm, "    ")}
`;
}

export async function running(t, chart, from?) {
  const asked = [];
  const devices = { answer: (_call) => {} };
  const note = async (call) => {
    asked.push(call);
    await devices.answer(call);
  };
  const mqtt = { connected: true, publish: (topic, payload) => note({ topic, payload }) };
  const world = await rig(t, { mqtt });
  const { clock, runtime, puppet, hosts, received } = world;
  const treeOf = (text) => parse(text.startsWith("version") ? text : treeWith(text, from), options);
  const tree = await treeOf(chart);
  const around = [
    puppet("door", { onStart: (host) => host.answer(readerCalls.setOutput, note) }),
    puppet("labels", { onStart: (host) => host.answer(printerCalls.submit, note) }),
    puppet("sink", { from: ["gate"] }),
    ...[specOf(tree, "go") ?? []].flat(),
  ];
  const settle = async () => {
    for (let turn = 0; turn < 10; turn++) await clock.advance(0);
  };
  world.start([...around, specOf(tree, "gate")]);
  t.after(() => runtime.wiring.cells.get("gate").life?.kill());
  await settle();

  const send = (event) => {
    hosts.door.emit(event);
    return settle();
  };
  return {
    ...world,
    ...{ asked, devices, send, settle },
    gate: () => world.status("gate"),
    input: (pin, high = true) => send({ type: "misc", name: "input", data: { pin, high } }),
    /** The names of the misc events since the last call. */
    said: () => received.sink.splice(0).map(({ name }) => name),
    async advance(ms) {
      await clock.advance(ms);
      await settle();
    },
    async swapTo(next) {
      const children = [...around, specOf(await treeOf(next), "gate")];
      const changes = await swap(runtime, supervisor({ name: ROOT, children }));
      await settle();
      return changes;
    },
  };
}
