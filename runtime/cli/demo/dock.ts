import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Log } from "../../../actors/kit/host.ts";
import { type LlrpShim, startLlrpShim } from "../../../firmware-shims/llrp/shim.ts";
import { startZplShim, type ZplShim } from "../../../firmware-shims/zpl/shim.ts";
import { loadTree } from "../../definitions/tree.ts";
import { startGateway } from "../../gateway.ts";
import { type Hub, startHub } from "../../hub/hub.ts";
import type { System } from "../../system.ts";
import { writeKeyPair } from "../keygen.ts";
import { DESK_TAGS } from "./pallets.ts";
import { treeText } from "./tree.ts";

/** Simulated devices, a gateway, a broker and a hub, on free loopback ports and in a temporary folder. */
export interface Dock {
  door: LlrpShim;
  printer: ZplShim;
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

export async function openDock(log: Log): Promise<Dock> {
  const folder = mkdtempSync(join(tmpdir(), "readpoint-demo-"));
  process.once("exit", () => rmSync(folder, { recursive: true, force: true }));

  const door = await startLlrpShim();
  const desk = await startLlrpShim({ tags: DESK_TAGS, everyMs: 500 });
  const printer = await startZplShim({ labelMs: 500 });
  const hub = await startHub({
    listen: "127.0.0.1:0",
    broker: "127.0.0.1:0",
    data: join(folder, "hub"),
    log,
  });
  const treeFile = join(folder, "tree.yaml");
  const text = treeText({ door: door.at, desk: desk.at, printer: printer.at, broker: hub.brokerUrl });
  writeFileSync(treeFile, text);
  const revision = { file: join(folder, "next.yaml"), key: writeKeyPair(join(folder, "ops")).key };
  writeFileSync(revision.file, text.replace("lostAfter: 1s", "lostAfter: 2s"));
  const gateway = await startGateway(await loadTree(treeFile), log);

  return {
    door,
    printer,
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
      await Promise.all([door, desk, printer].map((shim) => shim.close()));
    },
  };
}
