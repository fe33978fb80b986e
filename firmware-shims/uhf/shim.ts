import type { ShimPort } from "../serve/port.ts";
import { type Place, serve } from "../serve/serve.ts";
import type { ShimTag, TagField } from "../tag-field.ts";
import { type DeviceOptions, type Install, UhfDevice, type UhfFaults } from "./device.ts";

export type UhfShimOptions = Place & DeviceOptions;

export interface UhfShim<State> extends ShimPort {
  /** On TCP, whether a client is there. A pty is connected while plugged in. */
  readonly connected: boolean;
  readonly field: TagField;
  readonly faults: UhfFaults;
  /** The device's settings, to look at or change. They outlive a connection. */
  readonly state: State;
  /** The latest frames that it understood. */
  readonly requests: readonly Buffer[];
  setTags(tags: readonly ShimTag[]): void;
  /** Reports each once, as soon as the device is reading. */
  report(tags: readonly ShimTag[]): void;
  /** Sends bytes as they are: half a frame, or noise. */
  send(bytes: Uint8Array | string): void;
  /** Starts over with the link still open. Unplugging does so too. */
  reboot(): void;
}

/** Puts a simulated reader on a TCP port or a pty. */
export async function startUhfShim<Options extends UhfShimOptions, State>(
  options: Options,
  install: Install<Options, State>,
): Promise<UhfShim<State>> {
  const device = new UhfDevice(options, install);
  const { field, faults, firmware, requests } = device;
  const port = await serve((link) => device.attach(link), options).catch((error) => {
    device.switchOff();
    throw error;
  });

  return {
    ...port,
    get connected() {
      return device.link !== undefined;
    },
    field,
    faults,
    state: firmware.state,
    requests,
    setTags: (tags) => field.setTags(tags),
    report: (tags) => device.report(tags),
    send: (bytes) => device.link?.write(typeof bytes === "string" ? Buffer.from(bytes, "latin1") : bytes),
    reboot: () => firmware.reboot(),
    async unplug() {
      await port.unplug();
      device.link = undefined;
      firmware.reboot();
    },
    close() {
      device.switchOff();
      return port.close();
    },
  };
}
