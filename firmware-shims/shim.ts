import type { LineFormatName } from "../drivers/line/formats.ts";
import type { Sighting } from "../drivers/reader.ts";
import type { ShimPort } from "./serve/port.ts";
import type { Place } from "./serve/serve.ts";
import type { TagField } from "./tag-field.ts";

export type ShimOptions = Place & {
  format?: LineFormatName;
  pattern?: string;
  /** For a reader that calls the gateway: its webhook, or a broker and topic. */
  to?: string;
  secret?: string;
  /** Hears why such a reader does not get through. */
  onTrouble?(message: string): void;
  /** Hears of what a printer prints. */
  onLabel?(label: object): void;
};

/** Each one switches a fault on or off. One that strikes once, such as a reboot, ignores being switched off. */
export type FaultSwitches = Record<string, (on: boolean) => void>;

/** What every shim can do, whatever its protocol. */
export interface Shim extends ShimPort {
  /** Whether a host is there and has asked for tags, as far as the device can tell. */
  isReading(): boolean;
  /** Where tags have memory. */
  readonly field?: TagField | undefined;
  readonly faults: FaultSwitches;
  /** These are reported again and again. */
  setTags(tags: readonly Sighting[]): void;
  /** Reports each once. */
  report(tags: readonly Sighting[]): void;
  /** Sends bytes as they are. */
  send(bytes: Uint8Array): void;
}
