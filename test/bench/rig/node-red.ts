// Node-RED doing the gateway's filtering in function nodes. It stores nothing and has no hub, which is in its favour.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { start } from "../../support/processes.ts";
import { freePort, scratch } from "../../support/scratch.ts";
import { arrivalSink, plainReader } from "./load.ts";

const CACHE = join(process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache"), "readpoint-bench");
const PACKAGE = join(CACHE, "node_modules/node-red");

/** Installs it if this is the first use, and returns its version. */
export function installNodeRed() {
  if (!existsSync(join(PACKAGE, "red.js"))) {
    mkdirSync(CACHE, { recursive: true });
    const flags = ["--prefix", CACHE, "--ignore-scripts", "--no-audit", "--no-fund"];
    execFileSync("npm", ["install", ...flags, "node-red@4"], { stdio: ["ignore", 2, 2] });
  }
  return JSON.parse(readFileSync(join(PACKAGE, "package.json"), "utf8")).version;
}

// Each message holds a list of reads: all those of a chunk, or only one.
const frame = (batched) => `
  const rest = context.get("rest");
  const bytes = rest ? Buffer.concat([rest, msg.payload]) : msg.payload;
  const reads = [];
  let at = 0;
  for (; bytes.length - at >= 10 && bytes.length - at >= bytes.readUInt32BE(at + 2); at += bytes.readUInt32BE(at + 2)) {
    const hex = bytes.toString("hex", at + 15, at + 27).toUpperCase();
    reads.push({ hex, antenna: bytes.readUInt16BE(at + 28), rssi: bytes.readInt8(at + 31) });
  }
  context.set("rest", at < bytes.length ? bytes.subarray(at) : undefined);
  return ${batched ? "{ payload: reads }" : "[reads.map((read) => ({ payload: [read] }))]"};`;

// An SGTIN-96 of company 0614141, with any filter value.
const FILTER = `
  const isOurs = ({ hex }) => hex.startsWith("30") && (parseInt(hex.slice(2, 10), 16) >>> 2 & 0x7ffffff) === (5 << 24 | 614141);
  msg.payload = msg.payload.filter(isOurs);
  return msg.payload.length > 0 ? msg : null;`;

const START = `flow.set("state", { reads: 0, lastSeen: new Map() });`;

const SMOOTH = `
  const state = flow.get("state");
  const now = Date.now();
  const arrived = [];
  for (const read of msg.payload) {
    if (!state.lastSeen.has(read.hex)) arrived.push(read);
    state.lastSeen.set(read.hex, now);
  }
  state.reads += msg.payload.length;
  return arrived.length > 0 ? { payload: JSON.stringify({ arrived }) + "\\n" } : null;`;

const sweep = (lostAfter) => `
  const { lastSeen } = flow.get("state");
  const lostAt = Date.now() - ${lostAfter};
  const departed = [];
  for (const [hex, at] of lastSeen) if (at < lostAt && lastSeen.delete(hex)) departed.push({ hex });
  return departed.length > 0 ? { payload: JSON.stringify({ departed }) + "\\n" } : null;`;

const TALLY = `
  const { reads, lastSeen } = flow.get("state");
  msg.payload = { reads, tags: lastSeen.size };
  return msg;`;

function flowOf({ readers, sink, lostAfter }, batched) {
  const node = (id, type, next, settings) => ({
    id,
    type,
    z: "dock",
    wires: next ? [[next]] : [],
    ...settings,
  });
  const code = (id, next, func, more) => node(id, "function", next, { func, outputs: 1, ...more });
  const stream = { server: "client", host: "127.0.0.1", datamode: "stream", datatype: "buffer" };
  return [
    { id: "dock", type: "tab" },
    ...readers.flatMap(({ port }, n) => [
      node(`door${n}`, "tcp in", `frame${n}`, { ...stream, port }),
      code(`frame${n}`, "filter", frame(batched)),
    ]),
    code("filter", "smooth", FILTER),
    code("smooth", "out", SMOOTH, { initialize: START }),
    node("tick", "inject", "sweep", { repeat: "0.5", props: [] }),
    code("sweep", "out", sweep(lostAfter)),
    node("out", "tcp out", undefined, { beserver: "client", host: "127.0.0.1", port: sink.port }),
    node("ask", "http in", "tally", { url: "/tally", method: "get" }),
    code("tally", "answer", TALLY),
    node("answer", "http response"),
  ];
}

function nodeRed(name, batched) {
  return {
    name,
    reader: plainReader,
    async prepare(t, options) {
      const [folder, port] = [scratch(), await freePort()];
      const settings = {
        uiHost: "127.0.0.1",
        uiPort: port,
        flowFile: "flows.json",
        credentialSecret: false,
        telemetry: { enabled: false, updateNotification: false },
        externalModules: { autoInstall: false, palette: { allowInstall: false, allowUpdate: false } },
      };
      const flow = flowOf({ sink: await arrivalSink(t), ...options }, batched);
      writeFileSync(join(folder, "settings.js"), `module.exports = ${JSON.stringify(settings)};`);
      writeFileSync(join(folder, "flows.json"), JSON.stringify(flow));
      const args = [join(PACKAGE, "red.js"), "--userDir", folder, "--no-telemetry"];
      return {
        start: () => start(t, process.execPath, args).child,
        tally: async () => (await fetch(`http://127.0.0.1:${port}/tally`)).json(),
      };
    },
  };
}

export const nodeRedBatched = nodeRed("Node-RED, batched", true);
export const nodeRedPerRead = nodeRed("Node-RED, a message a read", false);
