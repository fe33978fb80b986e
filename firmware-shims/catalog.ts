// Every shim behind one face, for `readpoint shim`.
import { Command } from "../drivers/chafon/protocol.ts";
import { ReadpointError } from "../drivers/errors.ts";
import type { Sighting } from "../drivers/reader.ts";
import { startAlienShim } from "./alien/shim.ts";
import { startChafonShim } from "./chafon/shim.ts";
import { sendingTo } from "./iot/outlet.ts";
import { startImpinjIotShim, startZebraIotShim } from "./iot/shim.ts";
import { type LineShim, startLineShim } from "./line/shim.ts";
import { startLlrpShim } from "./llrp/shim.ts";
import { startM100Shim } from "./m100/shim.ts";
import { startMercuryShim } from "./mercury/shim.ts";
import { startPmlShim } from "./pml/shim.ts";
import type { ShimPort } from "./serve/port.ts";
import type { FaultSwitches, Shim, ShimOptions } from "./shim.ts";
import type { TagField } from "./tag-field.ts";
import type { UhfShim } from "./uhf/shim.ts";
import { startZplShim } from "./zpl/shim.ts";

export const SHIMS: Record<string, (options: ShimOptions) => Promise<Shim>> = {
  async llrp(options) {
    if (options.on === "pty")
      throw new ReadpointError("unsupported", "The llrp shim has no pty. Use --listen.");
    const shim = await startLlrpShim({ host: options.host, port: options.port });
    const faults = { ...flags(shim.faults, "silent", "busy"), abort: once(() => shim.abortInventory()) };
    return withField(shim, () => shim.reading, faults);
  },
  mercury: async (options) => uhf(await startMercuryShim(options), ({ state }) => state.streaming),
  m100: async (options) => uhf(await startM100Shim(options), ({ state }) => state.rounds > 0),
  chafon: async (options) =>
    uhf(await startChafonShim(options), ({ requests }) => requests.at(-1)?.[2] === Command.Inventory),
  async alien(options) {
    const shim = await startAlienShim(options);
    const isReading = () => shim.connected && /^on$/i.test(shim.settings.AutoMode);
    const atPowerUp = { ...shim.settings };
    const reboot = once(() => Object.assign(shim.settings, atPowerUp));
    return withField(shim, isReading, { ...flags(shim.faults, "silent", "busy"), reboot });
  },
  line: async (options) => transmitting(await startLineShim(options)),
  pml: async (options) => transmitting(await startPmlShim(options)),
  "impinj-iot": (options) => sendingTo(startImpinjIotShim, options),
  "zebra-iot": (options) => sendingTo(startZebraIotShim, options),
  async zpl(options) {
    const shim = await startZplShim(options);
    const conditions = (["paperOut", "ribbonOut", "headOpen", "paused", "silent"] as const).map((name) => [
      dashed(name),
      (on: boolean) => shim.set({ [name]: on }),
    ]);
    const refuse = (): never => {
      throw new ReadpointError("unsupported", "A printer takes only unplug, plug, fault and clear.");
    };
    const faults = { ...Object.fromEntries(conditions), void: once(() => shim.spoil("void")) };
    return { ...portOf(shim), isReading: () => false, faults, setTags: refuse, report: refuse, send: refuse };
  },
};

type FieldShim = ShimPort & Pick<Shim, "setTags" | "report" | "send"> & { field: TagField };

function withField(shim: FieldShim, isReading: () => boolean, faults: FaultSwitches): Shim {
  return {
    ...portOf(shim),
    isReading,
    field: shim.field,
    faults: { ...faults, ...flags(shim.field.faults, "lowPower", "writesDoNotStick") },
    setTags: (tags) => shim.setTags(tags),
    report: (tags) => shim.report(tags),
    send: (bytes) => shim.send(bytes),
  };
}

function uhf<State>(shim: UhfShim<State>, isReading: (shim: UhfShim<State>) => boolean): Shim {
  return withField(shim, () => shim.connected && isReading(shim), {
    ...flags(shim.faults, "silent", "wrongBaud"),
    "bad-checksum": once(() => Object.assign(shim.faults, { damagedFrames: 1 })),
    reboot: once(() => shim.reboot()),
  });
}

/** A device that takes no commands, and knows no more of a tag than its number. */
function transmitting(shim: LineShim): Shim {
  const texts = (tags: readonly Sighting[]) => tags.map(({ hex }) => hex);
  return {
    ...portOf(shim),
    isReading: () => shim.connected,
    faults: {},
    setTags: (tags) => shim.setTags(texts(tags)),
    report: (tags) => shim.report(texts(tags)),
    send: (bytes) => shim.send(bytes),
  };
}

function portOf(shim: ShimPort): ShimPort {
  return { at: shim.at, unplug: () => shim.unplug(), plugIn: () => shim.plugIn(), close: () => shim.close() };
}

function flags<Name extends string>(
  faults: { [Key in NoInfer<Name>]?: boolean },
  ...names: Name[]
): FaultSwitches {
  return Object.fromEntries(
    names.map((name) => [dashed(name), (on) => Object.assign(faults, { [name]: on })]),
  );
}

function once(strike: () => void): FaultSwitches[string] {
  return (on) => on && strike();
}

function dashed(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}
