import { readFileSync } from "node:fs";
import { FakeClock } from "../../../actors/kit/fake-clock.ts";
import { openLink } from "../../../drivers/link/open.ts";
import { llrpDriver } from "../../../drivers/llrp/driver.ts";
import { frame, message, parameter, u16, utf8 } from "../../../drivers/llrp/encode.ts";
import { Framer } from "../../../drivers/llrp/framer.ts";
import { startLlrpShim } from "../../../firmware-shims/llrp/shim.ts";
import { vector } from "../../support/needs.ts";

export const TAG = "3074257BF7194E4000000005";
export const OTHER_TAG = "3074257BF7194E4000000006";
const DEFAULTS = { keepalive: 5000, hold: true, firstTagWithin: 300_000 };

export const capture = (name) => readFileSync(vector("llrp", "real", `${name}.bin`));
export const status = (code, text = "") => parameter(287, u16(code), utf8(text));
export const event = (...events) =>
  frame(message(63, parameter(246, parameter(128, Buffer.alloc(8)), ...events)), 0);
export const GREETING = event(parameter(256, u16(0)));
export const tagData = (hex, ...fields) => parameter(240, parameter(13, Buffer.from(hex, "hex")), ...fields);
export const report = (...tags) => frame(message(61, ...tags), 0);

export function framesIn(...chunks) {
  const frames = [];
  const framer = new Framer((type, id, bytes, start, end) =>
    frames.push({ type, id, body: bytes.subarray(start, end), bytes: bytes.subarray(start - 10, end) }),
  );
  for (const chunk of chunks) framer.push(chunk);
  return frames;
}

/** The driver on a link, with a fake clock and a record of all that it does. */
function drive(link, settings, ending) {
  const rig = { sightings: [], notices: [], noise: [], failures: [], sent: [], received: [], beats: 0 };
  const sink = {
    sighting: (sighting) => rig.sightings.push(sighting),
    heartbeat: () => rig.beats++,
    notice: (name, data) => rig.notices.push({ name, ...data }),
    noise: (reason) => rig.noise.push(reason),
    fail: (reason) => rig.failures.push(reason.message),
  };
  const tapped = {
    write(bytes) {
      rig.sent.push(bytes);
      link.write(bytes);
    },
    onData: (listener) =>
      link.onData((chunk) => {
        rig.received.push(chunk);
        listener(chunk);
      }),
  };
  const clock = new FakeClock();
  const context = { link: tapped, sink, clock, signal: ending.signal };
  const ready = llrpDriver(context, { ...DEFAULTS, ...settings }).then(async (session) => {
    await session.start();
    return session;
  });
  ready.catch(() => {});
  return Object.assign(rig, { clock, ready, abort: () => ending.abort(new Error("The link is gone")) });
}

export async function shimFor(t, options = {}) {
  const shim = await startLlrpShim({ clock: new FakeClock(), ...options });
  t.after(() => shim.close());
  return shim;
}

/** Over a real socket. */
export async function connect(t, shim, settings = {}) {
  const ending = new AbortController();
  t.after(() => ending.abort());
  const link = await openLink({ kind: "tcp", host: "127.0.0.1", port: shim.port }, ending.signal);
  return drive(link, settings, ending);
}

export async function reading(t, options = {}, settings = {}) {
  const shim = await shimFor(t, options);
  const rig = await connect(t, shim, settings);
  return Object.assign(rig, { shim, session: await rig.ready });
}

/** In memory, for exact control of bytes and time. `replies` has a frame by request type, or null for silence. */
export function scripted({ greeting = GREETING, replies = {}, settings = {} } = {}) {
  let feed = (_chunk) => {};
  const link = {
    onData(listener) {
      feed = listener;
      if (greeting) queueMicrotask(() => feed(greeting));
    },
    write(bytes) {
      const [{ type, id }] = framesIn(bytes);
      if (type === 64 || type === 72 || replies[type] === null) return;
      const reply = Buffer.from(replies[type] ?? frame(message(type === 14 ? 4 : type + 10, status(0)), 0));
      reply.writeUInt32BE(id, 6);
      queueMicrotask(() => {
        feed(reply.subarray(0, 15));
        feed(reply.subarray(15));
      });
    },
  };
  return Object.assign(drive(link, settings, new AbortController()), {
    replies,
    feed: (chunk) => feed(chunk),
  });
}
