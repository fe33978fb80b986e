import { FakeClock } from "../../../actors/kit/fake-clock.ts";
import { chafonDriver } from "../../../drivers/chafon/driver.ts";
import { m100Driver } from "../../../drivers/m100/driver.ts";
import { mercuryDriver } from "../../../drivers/mercury/driver.ts";
import { chafonFirmware } from "../../../firmware-shims/chafon/shim.ts";
import { m100Firmware } from "../../../firmware-shims/m100/shim.ts";
import { mercuryFirmware } from "../../../firmware-shims/mercury/shim.ts";
import { UhfDevice } from "../../../firmware-shims/uhf/device.ts";

export const TAG = "3074257BF7194E4000000005";
export const OTHER = "3074257BF7194E4000000006";
export const LONGER = `${TAG}ABCD`;
export const target = (hex = TAG, accessPassword = 0) => ({ hex, accessPassword });

const KINDS = {
  mercury: [mercuryDriver, mercuryFirmware, { antennas: [1] }],
  m100: [m100Driver, m100Firmware, {}],
  chafon: [chafonDriver, chafonFirmware, {}],
};

/** A driver and its shim, joined in memory and on one fake clock, so that every deadline is exact. */
export function rigOf(kind, options = {}, settings = {}) {
  const [driver, firmware, defaults] = KINDS[kind];
  const clock = new FakeClock();
  const shim = new UhfDevice({ tags: [TAG], ...options, clock }, firmware);
  const ending = new AbortController();
  const listeners = {};
  const side = (own, other) => ({
    write: (bytes) => queueMicrotask(() => listeners[other]?.(Buffer.from(bytes))),
    onData: (listener) => Object.assign(listeners, { [own]: listener }),
    onClose() {},
  });
  shim.attach(side("device", "host"));

  const rig = {
    shim,
    clock,
    sightings: [],
    notices: [],
    noise: [],
    failures: [],
    beats: 0,
    session: undefined,
  };
  const sink = {
    sighting: (sighting) => rig.sightings.push(sighting),
    heartbeat: () => rig.beats++,
    notice: (name, data) => rig.notices.push({ name, ...data }),
    noise: (reason) => rig.noise.push(reason),
    fail: (reason) => rig.failures.push(reason.message),
  };

  /** Lets time pass until the promise is settled. */
  async function finish(promise) {
    let settled = false;
    promise.catch(() => {}).then(() => (settled = true));
    for (let waited = 0; !settled; waited += 50) {
      if (waited > 15_000) throw new Error("It hangs");
      await clock.advance(50);
    }
    return promise;
  }

  async function connect() {
    const context = { link: side("host", "device"), sink, clock, signal: ending.signal };
    rig.session = await finish(driver(context, { ...defaults, ...settings }));
    return rig;
  }

  return Object.assign(rig, {
    finish,
    connect,
    start: async () => finish((await connect()).session.start()).then(() => rig),
    access: (operation, ...args) => finish(rig.session.access[operation](...args)),
    /** The EPCs that are read in the next while. */
    async seenWithin(ms) {
      rig.sightings.length = 0;
      await clock.advance(ms);
      return [...new Set(rig.sightings.map(({ hex }) => hex))];
    },
    abort: () => ending.abort(new Error("The link is gone")),
  });
}
