import { FakeClock } from "../../../actors/kit/fake-clock.ts";
import { alienDriver } from "../../../drivers/alien/driver.ts";
import { parseAddress } from "../../../drivers/link/address.ts";
import { openLink } from "../../../drivers/link/open.ts";
import { startAlienShim } from "../../../firmware-shims/alien/shim.ts";

export const TAG = "3074257BF7194E4000000005";
export const OTHER_TAG = "3074257BF7194E4000000006";

/** A session's context, with a fake clock and a record of all that its sink hears. */
export function recorder(link, signal = new AbortController().signal) {
  const rig = { sightings: [], noise: [], failures: [], sent: [], clock: new FakeClock() };
  const sink = {
    sighting: (sighting) => rig.sightings.push(sighting),
    heartbeat() {},
    noise: (reason) => rig.noise.push(reason),
    fail: (reason) => rig.failures.push(reason.message),
  };
  const write = (bytes) => {
    rig.sent.push(bytes.toString("latin1"));
    link.write(bytes);
  };
  const tapped = { write, onData: (listener) => link.onData(listener) };
  return Object.assign(rig, { context: { link: tapped, sink, clock: rig.clock, signal } });
}

export async function shimFor(t, options = {}) {
  const shim = await startAlienShim({ clock: new FakeClock(), ...options });
  t.after(() => shim.close());
  return shim;
}

export async function connect(t, shim, settings = {}) {
  const ending = new AbortController();
  t.after(() => ending.abort());
  const at = parseAddress(shim.at, { baud: 115_200 });
  const rig = recorder(await openLink(at, ending.signal), ending.signal);
  const ready = alienDriver(rig.context, {
    at,
    username: "alien",
    password: "password",
    poll: 250,
    ...settings,
  });
  ready.catch(() => {});
  return Object.assign(rig, { ready, abort: () => ending.abort() });
}

export async function connected(t, options = {}, settings = {}) {
  const shim = await shimFor(t, options);
  const rig = await connect(t, shim, settings);
  return Object.assign(rig, { shim, session: await rig.ready });
}
