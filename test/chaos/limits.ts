// Sends each oversized input to a whole process whose heap is capped, and measures what the refusal costs it.
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { connectAsync } from "mqtt";
import { startLineShim } from "../../firmware-shims/line/shim.ts";
import { llrpReader } from "../bench/rig/load.ts";
import { peakMiB } from "../bench/rig/meter.ts";
import { mosquitto } from "../support/mosquitto.ts";
import { runToEnd } from "../support/processes.ts";
import { scratch } from "../support/scratch.ts";
import { gateway, hub } from "../support/services.ts";
import { until } from "../support/wait.ts";
import { FILES, OVERSIZED } from "./oversized.ts";

const MIB = 2 ** 20;
const HEAP_MIB = 96;
/** CPU time, which a busy machine does not stretch. A command's includes its start. */
const QUICK_MS = 3000;
const env = { ...process.env, NODE_OPTIONS: `--max-old-space-size=${HEAP_MIB}` };

/** Of a process itself, or of its children that have ended. */
function cpuMs(pid, { children = false } = {}) {
  const fields = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ");
  const [user, system] = fields.slice(children ? 13 : 11).map(Number);
  return 10 * (user + system);
}

/** Waits to be told to go on, as curl does with a large body, and takes an early answer. */
async function post(url, type, body) {
  const headers = { "content-type": type, "content-length": Buffer.byteLength(body), expect: "100-continue" };
  const sending = request(url, { method: "POST", headers, agent: false });
  sending.on("continue", () => sending.end(body));
  const [response] = await once(sending, "response");
  sending.on("error", () => {});
  const text = (await response.toArray()).join("");
  sending.destroy();
  return `${response.statusCode} ${text}`;
}

/** Resolves to those of an actor's `counters` that `send` made grow. */
async function counted(service, actor, counters, send) {
  const read = () =>
    until(`the counters of ${actor}`, async () => (await service.actor(actor)).counters ?? {});
  const before = await read();
  await send();
  return until(`${actor} to count a refusal`, async () => {
    const after = await read();
    return counters.filter((name) => after[name] > (before[name] ?? 0)).join();
  });
}

function fileDoor(t, filesOf) {
  async function send(text) {
    const [cwd, files] = [scratch(), filesOf(text)];
    for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
    const { code, stdout, stderr } = await runToEnd(t, ["check", Object.keys(files)[0]], { cwd, env });
    return code === 1 ? stdout + stderr : `exit ${code}`;
  }
  return { send, cpu: () => cpuMs(process.pid, { children: true }) };
}

export async function openDoors(t) {
  const [broker, llrp, line, pml] = await Promise.all([
    mosquitto(t),
    llrpReader(t),
    startLineShim(),
    startLineShim(),
  ]);
  t.after(() => Promise.all([line.close(), pml.close()]));
  const tree = `mqtt: { url: "${broker.url}" }
actors:
  llrp: { type: reader.llrp, at: "${llrp.at}" }
  line: { type: reader.line, at: "${line.at}" }
  pml: { type: reader.pml, at: "${pml.at}" }
  iot: { type: reader.impinj-iot, topic: iot }
`;
  const [box, store] = await Promise.all([
    gateway(t, tree, { env }),
    hub(t, ["--mqtt", broker.url], scratch(), { env }),
  ]);
  const client = await connectAsync(broker.url);
  t.after(() => client.end(true));
  await client.subscribeAsync("readpoint/dock-1/response/api");
  await Promise.all(["llrp", "line", "pml", "iot"].map((name) => box.reaches(name, "reading")));
  await until("the hub to listen", async () => (await store.get("/api/gateways/dock-1")).online);

  const to = (service, send) => ({ service, send, cpu: () => cpuMs(service.run.child.pid) });
  const publish = (topic, payload) => client.publishAsync(topic, payload, { qos: 1 });
  /** In pieces, since a shim's link holds 4 MiB at most, and each is followed by a question to the gateway. */
  const stream = (name, shim) => async (text) =>
    counted(box, name, ["noise"], async () => {
      for (let at = 0; at < text.length; at += MIB) {
        shim.send(text.slice(at, at + MIB));
        for (let turn = 0; turn < 4; turn++) await box.get("/healthz");
      }
    });
  return {
    ...Object.fromEntries(Object.entries(FILES).map(([name, filesOf]) => [name, fileDoor(t, filesOf)])),
    json: to(box, (body) => post(`${box.url}/api/ale/specs/a`, "application/json", body)),
    soap: to(box, (body) => post(`${box.url}/services/ALEService`, "text/xml", body)),
    capture: to(store, (body) => post(`${store.url}/epcis/capture`, "application/json", body)),
    masterData: to(store, (body) => post(`${store.url}/api/products`, "application/json", body)),
    masterCsv: to(store, (body) => post(`${store.url}/api/products/import`, "text/csv", body)),
    request: to(box, async (payload) => {
      const answer = once(client, "message", { signal: AbortSignal.timeout(60_000) });
      await publish("readpoint/dock-1/request/api", payload);
      return String((await answer)[1]);
    }),
    batch: to(store, (payload) =>
      counted(store, "ingest", ["malformedBatches", "refusedEvents"], () =>
        publish("readpoint/dock-9/sync/batch", payload),
      ),
    ),
    llrp: to(box, (bytes) =>
      counted(box, "llrp", ["connects"], () => llrp.whenReading().then(() => llrp.send(bytes))),
    ),
    line: to(box, stream("line", line)),
    pml: to(box, stream("pml", pml)),
    iot: to(box, (payload) => counted(box, "iot", ["noise"], () => publish("iot", payload))),
  };
}

/** Says what is wrong with the refusal, if anything. A service must outlive it with no actor restarted. */
export async function tryInput({ send, cpu, service }, make, refusal) {
  const [input, before] = [make(), cpu()];
  const answer = await send(input);
  const ms = cpu() - before;
  const actors = service ? await until("the service to answer", () => service.get("/api/actors")) : [];
  const restarted = actors.find(({ restarts }) => restarts > 0);
  if (restarted) return { ms, problem: `${restarted.name} crashed` };
  if (answer.length > 100_000) return { ms, problem: `the refusal has ${answer.length} characters` };
  return { ms, problem: refusal.test(answer) ? undefined : `the answer was ${answer.slice(0, 300)}` };
}

export async function limits(t) {
  const doors = await openDoors(t);
  const problems = [];
  for (const [door, inputs] of Object.entries(OVERSIZED)) {
    for (const [what, make, refusal] of inputs) {
      const { ms, problem } = await tryInput(doors[door], make, refusal).catch((error) => ({
        problem: error,
      }));
      console.log(`${String(ms).padStart(6)} ms of CPU  ${door}: ${what}`);
      if (problem || ms > QUICK_MS) problems.push(`${door}: ${what}: ${problem ?? `it took ${ms} ms`}`);
    }
  }
  const peak = (door) => Math.round(peakMiB(doors[door].service.run.child.pid));
  console.log(
    `With a heap of ${HEAP_MIB} MiB, RSS peaked at ${peak("json")} MiB (gateway) and ${peak("batch")} MiB (hub).`,
  );
  return problems;
}
