// A gateway process on a real Mosquitto, a line reader that sends numbered reads, and an operator's folder.
import assert from "node:assert/strict";
import { once } from "node:events";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { dirname, join } from "node:path";
import { writeKeyPair } from "../../../runtime/cli/keygen.ts";
import { readSigningKey } from "../../../runtime/control/keys.ts";
import { Operator } from "../../../runtime/control/operator.ts";
import { gather } from "../../../runtime/revisions/gather.ts";
import { mosquitto } from "../../support/mosquitto.ts";
import { readpoint } from "../../support/processes.ts";
import { scratch } from "../../support/scratch.ts";
import { gateway, item } from "../../support/services.ts";
import { until } from "../../support/wait.ts";

export function write(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
}

/** Stands in for a line reader. `stream` sends serial numbers 1, 2, 3… until its result is called. */
export async function numberedDoor(t) {
  const door = { at: "", sent: 0, connections: 0, socket: undefined };
  const server = createServer({ noDelay: true }, (socket) => {
    door.connections++;
    door.socket = socket.on("error", () => {});
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => {
    door.socket?.destroy();
    server.close();
  });
  const show = (serials) => door.socket.write(serials.map((serial) => `${item(serial).hex}\n`).join(""));
  const send = (count) => show(Array.from({ length: count }, () => ++door.sent));
  function stream(perSecond) {
    const [began, before] = [performance.now(), door.sent];
    const due = () => Math.floor(((performance.now() - began) * perSecond) / 1000) - (door.sent - before);
    const timer = setInterval(() => send(due()), 2);
    t.after(() => clearInterval(timer));
    return () => clearInterval(timer);
  }
  return Object.assign(door, { at: `tcp://127.0.0.1:${server.address().port}`, show, send, stream });
}

export const serialOf = ({ id }) => Number(id.split(".").at(-1));

/** `actors(at)` gives the gateway's own section, from the address of the door. */
export async function site(
  t,
  actors,
  { files = {}, env = {}, broker = undefined, id = "dock-1", desk = scratch() } = {},
) {
  broker ??= await mosquitto(t);
  if (!existsSync(join(desk, "ops.key"))) writeKeyPair(join(desk, "ops"));
  const door = await numberedDoor(t);
  const sections = `mqtt: { url: "${broker.url}" }\ntrust: [ops.pub]\n`;
  const dock = await gateway(t, sections + actors(door.at), {
    id,
    files: { ...files, "ops.pub": readFileSync(join(desk, "ops.pub")) },
    env: { ...process.env, ...env },
  });
  const operator = await Operator.connect({ url: broker.url });
  t.after(() => operator.close());
  await operator.online(id, { wait: 30_000 });
  await dock.reaches("door", "reading");
  const key = readSigningKey(join(desk, "ops.key"));

  const self = {
    ...{ broker, desk, door, dock, operator, key },
    /** Starts `push` or `rollback` in the operator's folder. */
    command: (...args) =>
      readpoint(
        t,
        [...args, ...(args.includes("--to") ? [] : ["--to", id]), "--key", "ops.key", "--mqtt", broker.url],
        { cwd: desk },
      ),
    /** Pushes without a process of its own, and resolves to the attempt. */
    async push(text, more = {}, { probation = 0, onProgress = undefined } = {}) {
      write(desk, { "next.yaml": text, ...more });
      const { bytes } = await gather(join(desk, "next.yaml"));
      return self.ask("push", { revision: bytes, probation }, onProgress);
    },
    ask: (op, body, onProgress = undefined) =>
      operator.ask(id, op, body, { key, onProgress, wait: 30_000, timeout: 90_000 }),
    history: () => dock.get("/api/revision/history"),
    editFile: (text) => writeFileSync(dock.file, dock.head + sections + text),
    async restart(signal = undefined) {
      await dock.kill(signal);
      await dock.start();
      await dock.reaches("door", "reading");
    },
    logged: (pattern) => until(`the log to say ${pattern}`, () => pattern.test(dock.run.stderr)),
    reads: (file = "out.jsonl") =>
      dock.events(file).flatMap((event) => (event.type === "reads" ? event.reads : [])),
    /** Sends one read, and returns it as it comes out. */
    async probe() {
      door.send(1);
      return until("a read to come out", () => self.reads().find((read) => serialOf(read) === door.sent));
    },
    async assertAllReadsInOrder(file = undefined) {
      await until("the last read", () => serialOf(self.reads(file).at(-1)) === door.sent);
      const serials = self.reads(file).map(serialOf);
      assert.equal(
        serials.findIndex((serial, index) => serial !== index + 1),
        -1,
      );
      assert.equal(serials.length, door.sent);
    },
  };
  return self;
}

/** A filter that marks each read with its name and two counts: one that it hands over, and one in a table. */
export function counter({ name = "good", version = 1, top = "", onEvent = "", more = "" } = {}) {
  return `import { defineActor, setup, v } from "readpoint";
${top}
let events = 0;
const hoard = [];
export default defineActor({
  kind: "filter", version: ${version}, description: "", consumes: ["reads"],
  settings: v.strictObject({ note: v.optional(v.string()) }),
  save: ({ tally }) => tally,
  ${more}
  logic: setup({}).createMachine({
    context: ({ input }) => ({ host: input.host, tally: input.saved ?? { seen: 0 } }),
    on: { reads: { actions: ({ context: { host, tally }, event }) => {
      events++;
      ${onEvent}
      const table = host.table("count");
      let stored = table.get("seen") ?? 0;
      const marked = (read) => ({ ...read, props: { by: "${name}", seen: ++tally.seen, stored: ++stored } });
      const reads = event.reads.map(marked);
      table.set("seen", stored);
      host.emit({ type: "reads", reads });
    } } },
  }),
});
`;
}

/** The door, one filter and a file. */
export const chain = (at, filter, rest = "") => `actors:
  door: { type: reader.line, at: "${at}" }
  mark: { from: [door], ${filter} }
  out: { type: connector.file, from: [mark], path: out.jsonl }
${rest}`;

export const label = (text) => `type: filter.annotate, props: { by: "${text}" }`;
