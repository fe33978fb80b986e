// A runtime on the real clock, with users' modules in real workers.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import * as v from "valibot";
import { systemClock } from "../../../drivers/clock.ts";
import { bundleModule } from "../../../runtime/definitions/bundle.ts";
import { ROOT, supervisor, worker } from "../../../runtime/supervision/spec.ts";
import { DEFAULT_HEAP } from "../../../runtime/workers/protocol.ts";
import { saveStandIn, standIn } from "../../../runtime/workers/stand-in.ts";
import { scratch } from "../../support/scratch.ts";
import { until } from "../../support/wait.ts";
import { rig } from "../supervision/rig.ts";

export const tree = (...children) => supervisor({ name: ROOT, children });

/** A filter that marks each read with how many it has seen. `onEvent` runs after it has emitted. */
export function counterSource({
  version = 1,
  top = "",
  onStart = "",
  onEvent = "",
  machine = "",
  more = "",
} = {}) {
  return `import { defineActor, setup, v, decodeEpc, ReadpointError } from "readpoint";
${top}
export default defineActor({
  kind: "filter", version: ${version}, description: "", settings: v.strictObject({}), consumes: ["reads"],
  save: ({ tally }) => ({ seen: tally.seen }),
  logic: setup({}).createMachine({
    context: ({ input }) => ({ host: input.host, tally: { seen: input.saved?.seen ?? 0, events: 0 } }),
    entry({ context: { host } }) { ${onStart} },
    on: { reads: { actions({ context: { host, tally }, event }) {
      tally.events += 1;
      host.emit({ ...event, reads: event.reads.map((read) => ({ ...read, count: ++tally.seen })) });
      ${onEvent}
    } } },
    ${machine}
  }),
  ${more}
});`;
}

/** The spec of such a filter. It skips `loadBundle`, which would cost each test a second worker. */
export async function counter({ name = "mine", heap = DEFAULT_HEAP, spec = {}, ...source } = {}) {
  const file = join(scratch(), "mine.ts");
  writeFileSync(file, counterSource(source));
  const settings = { code: await bundleModule(file), input: {}, heap };
  const definition = {
    ...{ kind: "filter", version: source.version ?? 1, consumes: ["reads"] },
    ...{ remote: true, settings: v.unknown(), logic: standIn, save: saveStandIn },
  };
  return worker({ name, type: "./mine.ts", definition, settings, from: ["door"], ...spec });
}

/** A door, `middle`, and a log behind it. The witness hears the door directly. */
export async function dock(t, middle?, world = {}) {
  // Registered first, so that it runs before the store is closed.
  t.after(() => r.runtime.stop().catch(() => {}));
  const r = await rig(t, { clock: systemClock });
  Object.assign(r.runtime.world, world);
  const others = [
    r.puppet("door"),
    r.puppet("log", { from: ["mine"] }),
    r.puppet("witness", { from: ["door"] }),
  ];
  const crashes = [];
  r.runtime.crashes.listen((report) => crashes.push(report));
  r.start(middle ? [...others, middle] : others);
  let sent = 0;
  const logged = (field, name = "log") =>
    r.received[name].flatMap((event) => event.reads ?? []).map((read) => Number(read[field]));
  return {
    ...r,
    ...{ crashes, logged },
    around: (...next) => tree(...others, ...next),
    send(size = 1) {
      const reads = Array.from({ length: size }, () => ({ hex: "00", id: String(++sent), reader: "door" }));
      r.hosts.door.emit({ type: "reads", reads });
    },
    all: () => Array.from({ length: sent }, (_, index) => index + 1),
    caughtUp: () => until("every read", () => logged("id").length >= sent),
    crashed: () => until("a crash", () => crashes[0], 90_000),
  };
}
