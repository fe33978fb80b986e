import { describeAddress } from "../../drivers/link/address.ts";
import type { LinkAddress } from "../../drivers/link/link.ts";
import type { Condition } from "../../drivers/zpl/condition.ts";
import type { PrinterIdentity } from "../../drivers/zpl/replies.ts";
import type { Host } from "../kit/host.ts";

/** Tells people and wires how the printer is, once for each change. */
export class Status {
  state = "connecting";
  detail: string;
  identity: PrinterIdentity | undefined;
  readonly #host: Host;
  readonly #at: LinkAddress;
  readonly #printer: string;

  constructor(host: Host, at: LinkAddress) {
    this.#host = host;
    this.#at = at;
    this.#printer = `The printer at ${describeAddress(at)}`;
    this.detail = `${this.#printer} has not answered yet.`;
  }

  report({ state, problem = "answers." }: Condition): void {
    this.#change(state === "ready" || state === "busy" ? "online" : state, `${this.#printer} ${problem}`);
  }

  silent(noisy: boolean): void {
    const link = this.#at.kind === "serial" ? "the baud rate" : "the port";
    const problem = noisy
      ? `sends only noise. Check ${link}, and that it is set to ZPL.`
      : `does not answer. Check its power, labels and print head, ${link}, and that it is set to ZPL.`;
    this.#change("silent", `${this.#printer} ${problem}`);
  }

  offline(cause: string): void {
    this.#change("offline", cause);
  }

  noCaller(): void {
    this.offline(`No printer has dialled in to ${describeAddress(this.#at)}. Point it at this gateway.`);
  }

  stopped(): void {
    if (this.state === "offline" || this.state === "connecting") return;
    this.#host.emit({ type: "status", state: "offline", detail: "The printer's actor was stopped." });
  }

  #change(state: string, detail: string): void {
    if (state === this.state && detail === this.detail) return;
    this.state = state;
    this.detail = detail;
    this.#host.fault(state === "online" ? undefined : detail);
    this.#host.emit({ type: "status", state, detail });
  }
}
