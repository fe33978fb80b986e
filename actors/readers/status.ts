import type { DeviceIdentity } from "../../drivers/reader.ts";
import type { Host } from "../kit/host.ts";
import { describePlace, type Place } from "./settings.ts";

const SUSPECTS = { serial: "the baud rate", tcp: "the port", listen: "the port", inlet: "who sends there" };

/** Tells people and wires how the device is. A night of failed retries makes one event, not thousands. */
export class Status {
  readonly #host: Host;
  readonly #at: Place;
  #state: "online" | "offline" | undefined;
  #detail = "";
  #garble: string | undefined;

  constructor(host: Host, at: Place) {
    this.#host = host;
    this.#at = at;
  }

  online(reading: boolean, { maker, model, firmware }: DeviceIdentity = {}): void {
    const device = [maker, model, firmware].filter(Boolean).join(" ");
    this.#host.fault(this.#garble);
    const where = `${device && `${device} at `}${describePlace(this.#at)}`;
    this.#change("online", reading ? `Reading from ${where}.` : `Connected to ${where}, and not reading.`);
  }

  offline(cause: string): void {
    this.#garble = undefined;
    if (this.#change("offline", cause)) this.#host.fault(cause);
  }

  noCaller(): void {
    this.offline(`No device has dialled in to ${describePlace(this.#at)}. Point the device at this gateway.`);
  }

  stopped(): void {
    if (this.#state === "online") this.#change("offline", "The reader was stopped.");
  }

  garbled(reason: string): void {
    const suspect = SUSPECTS[this.#at.kind];
    const problem = `${describePlace(this.#at)} sends only noise (${reason}).`;
    this.#garble = `${problem} Check ${suspect}, and the reader's type and format.`;
    if (this.#state === "online") this.#host.fault(this.#garble);
  }

  understood(): void {
    this.#garble = undefined;
    if (this.#state === "online") this.#host.fault(undefined);
  }

  #change(state: "online" | "offline", detail: string): boolean {
    if (state === this.#state && detail === this.#detail) return false;
    this.#state = state;
    this.#detail = detail;
    this.#host.emit({ type: "status", state, detail });
    return true;
  }
}
