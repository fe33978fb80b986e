import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Log } from "../../../actors/kit/host.ts";
import { type LlrpShim, startLlrpShim } from "../../../firmware-shims/llrp/shim.ts";
import { loadTree } from "../../definitions/tree.ts";
import { startGateway } from "../../gateway.ts";
import { type Hub, startHub } from "../../hub.ts";
import type { System } from "../../system.ts";
import { writeKeyPair } from "../keygen.ts";

/** A simulated reader, a gateway, a broker and a hub, on free loopback ports and in a temporary folder. */
export interface Dock {
  door: LlrpShim;
  gateway: System;
  hub: Hub;
  treeFile: string;
  /** The same tree with a longer `lostAfter`, and the key to push it with. */
  revision: { file: string; key: string };
  isReading(): boolean;
  hubHolds(ids: readonly string[]): Promise<boolean>;
  close(): Promise<void>;
}

interface QueryDocument {
  epcisBody: { queryResults: { resultsBody: { eventList: { epcList?: string[] }[] } } };
}

const treeText = (door: string, broker: string): string => `version: 1
id: dock-1
http: { listen: "127.0.0.1:0" }
mqtt: { url: "${broker}" }
trust: [ops.pub]
actors:
  readers:
    type: supervisor
    children:
      door: { type: reader.llrp, at: "${door}", groups: [Dock Door 1] }
  ours:
    type: filter.epc
    from: [Dock Door 1]
    include: ["urn:epc:idpat:sgtin:0614141.*.*", "urn:epc:idpat:sscc:0614141.*"]
  smooth: { type: filter.smoothing, from: [ours], lostAfter: 1s }
  changes: { type: filter.delta, from: [smooth] }
  received:
    type: epcis.capture
    from: [changes]
    bizStep: receiving
    readPoint: "urn:epc:id:sgln:0614141.00777.0"
`;

export async function openDock(log: Log): Promise<Dock> {
  const folder = mkdtempSync(join(tmpdir(), "readpoint-demo-"));
  process.once("exit", () => rmSync(folder, { recursive: true, force: true }));

  const door = await startLlrpShim();
  const hub = await startHub({
    listen: "127.0.0.1:0",
    broker: "127.0.0.1:0",
    data: join(folder, "hub"),
    log,
  });
  const treeFile = join(folder, "tree.yaml");
  const text = treeText(door.at, hub.brokerUrl);
  writeFileSync(treeFile, text);
  const revision = { file: join(folder, "next.yaml"), key: writeKeyPair(join(folder, "ops")).key };
  writeFileSync(revision.file, text.replace("lostAfter: 1s", "lostAfter: 2s"));
  const gateway = await startGateway(await loadTree(treeFile), log);

  return {
    door,
    gateway,
    hub,
    treeFile,
    revision,
    isReading: () => gateway.actors().some(({ name, state }) => name === "door" && state === "reading"),
    async hubHolds(ids) {
      const response = await fetch(`${hub.url}/epcis/events?MATCH_epc=${ids.join("|")}`);
      const { epcisBody } = (await response.json()) as QueryDocument;
      const held = epcisBody.queryResults.resultsBody.eventList.flatMap((event) => event.epcList ?? []);
      return ids.every((id) => held.includes(id));
    },
    async close() {
      await gateway.stop();
      await hub.stop();
      await door.close();
    },
  };
}
