// The simulated readers: the same LLRP reports, at the same pace, for every contender.
import { once } from "node:events";
import { createServer } from "node:net";
import { createInterface } from "node:readline";
import { frame, message, parameter, u8, u16 } from "../../../drivers/llrp/encode.ts";
import { Message, Parameter } from "../../../drivers/llrp/protocol.ts";
import { microseconds } from "../../../firmware-shims/llrp/rospec.ts";
import { startLlrpShim } from "../../../firmware-shims/llrp/shim.ts";
import { item } from "../../support/services.ts";

/** `tags` and `perBurst` are those of one reader. */
export const DOCK = { readers: 8, tags: 250, perBurst: 10, burstMs: 8 };

/** One read in a frame of its own, with the fields that `reader.llrp` asks for. */
export function reportOf(serial) {
  const data = parameter(
    Parameter.TagReportData,
    parameter(Parameter.EPC_96, Buffer.from(item(serial).hex, "hex")),
    parameter(Parameter.AntennaID, u16(1 + (serial % 4))),
    parameter(Parameter.PeakRSSI, u8(200)),
    parameter(Parameter.LastSeenTimestampUTC, microseconds(Date.now())),
    parameter(Parameter.TagSeenCount, u16(1)),
    parameter(Parameter.C1G2_PC, u16(0x3000)),
  );
  return frame(message(Message.RO_ACCESS_REPORT, data), 0);
}

/** A server on a free loopback port, which hangs up on its clients when the scope ends. */
export async function listen(t, onConnection) {
  const server = createServer({ noDelay: true }, (socket) => {
    t.after(() => socket.destroy());
    onConnection(socket.on("error", () => {}));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close());
  return server.address().port;
}

/** Reports only after the whole LLRP handshake. */
export async function llrpReader(t) {
  const shim = await startLlrpShim();
  t.after(() => shim.close());
  return shim;
}

/** Reports as soon as it is called, which spares the floor and Node-RED the handshake. */
export async function plainReader(t) {
  const reader = { reading: false };
  reader.port = await listen(t, (socket) => {
    Object.assign(reader, { reading: true, send: (bytes) => socket.write(bytes) });
  });
  return reader;
}

/** A receiver of JSON lines, which notes when each tag's arrival reached it. */
export async function arrivalSink(t) {
  const arrivals = new Map();
  const port = await listen(t, (socket) =>
    createInterface({ input: socket })
      .on("error", () => {})
      .on("line", (line) => {
        const now = performance.now();
        for (const { hex } of JSON.parse(line).arrived ?? []) arrivals.set(hex, now);
      }),
  );
  return { port, arrivals };
}

/** Each reader goes round its own tags. A burst that is late is made up for, so the rate holds. */
export function startLoad(t, readers, { tags, perBurst, burstMs }) {
  const rounds = readers.map((_, index) =>
    Array.from({ length: tags }, (_, tag) => reportOf(index * tags + tag)),
  );
  const began = performance.now();
  let bursts = 0;
  let timer = setTimeout(tick);
  const load = { sent: 0, stop: () => clearTimeout(timer) };

  function burst() {
    for (const [index, reader] of readers.entries()) {
      if (!reader.reading) continue;
      const reports = Array.from(
        { length: perBurst },
        (_, n) => rounds[index][(bursts * perBurst + n) % tags],
      );
      reader.send(Buffer.concat(reports));
      load.sent += perBurst;
    }
  }

  function tick() {
    const untilNext = () => began + bursts * burstMs - performance.now();
    for (; untilNext() <= 0; bursts++) burst();
    timer = setTimeout(tick, Math.ceil(untilNext()));
  }

  t.after(load.stop);
  return load;
}
