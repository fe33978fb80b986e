import { messageOf } from "../../drivers/errors.ts";
import { Chip } from "../../drivers/gpio/chip.ts";
import { Tools } from "../../drivers/gpio/tools.ts";
import { backoffDelay } from "../kit/backoff.ts";
import type { Host } from "../kit/host.ts";
import type { BoardSettings } from "./settings.ts";

export type LostEvent = { type: "lost"; cause: string };

const FIRST_RETRY_MS = 250;
/** Lines that were held this long start the back-off afresh. */
const STEADY_MS = 10_000;

/** The transition of every wait that ends badly. */
function giveUp<Args>(cause: (args: Args) => string) {
  return { target: "waiting", actions: { type: "drop", params: cause } } as const;
}

export const failed = giveUp(({ event }: { event: { error: unknown } }) => messageOf(event.error));
export const lost = giveUp(({ event }: { event: LostEvent }) => event.cause);
export const overdue = giveUp(
  ({ context }: { context: { settings: BoardSettings } }) =>
    `libgpiod's tools did not finish within ${context.settings.timeout} ms. Try gpioinfo by hand.`,
);

/** An actor's attempts at its chip, and what it tells people of them. It decides nothing. */
export class Board {
  chip: Chip | undefined;
  /** The last word on how it is. */
  detail = "It is starting.";
  readonly #host: Host;
  readonly #settings: BoardSettings;
  readonly #tell: (event: LostEvent) => void;
  #attempt = new AbortController();
  #failures = 0;
  #onlineSince: number | undefined;

  constructor(host: Host, settings: BoardSettings, tell: (event: LostEvent) => void) {
    this.#host = host;
    this.#settings = settings;
    this.#tell = host.guard(tell);
    host.signal.addEventListener("abort", () => this.#attempt.abort());
  }

  get backoff(): number {
    return backoffDelay(this.#failures, { min: FIRST_RETRY_MS, max: this.#settings.retryMax });
  }

  async open(): Promise<Chip> {
    this.#host.signal.throwIfAborted();
    this.#attempt = new AbortController();
    const { signal } = this.#attempt;
    const { tools } = this.#settings;
    const chip = await Chip.open(
      new Tools(tools && this.#host.resolve(tools), signal),
      this.#settings,
      (cause) => {
        if (!signal.aborted) this.#tell({ type: "lost", cause });
      },
    );
    signal.throwIfAborted();
    this.chip = chip;
    return chip;
  }

  online(): void {
    if (this.#onlineSince !== undefined) return;
    this.#onlineSince = this.#host.clock.now();
    this.#host.fault(undefined);
    this.#report("online", `Holding line ${this.chip?.pins.join(", ")} of ${this.chip?.label}.`);
  }

  offline(cause: string): void {
    const now = this.#host.clock.now();
    this.#failures = now - (this.#onlineSince ?? now) >= STEADY_MS ? 1 : this.#failures + 1;
    this.#onlineSince = undefined;
    this.chip = undefined;
    this.#attempt.abort();
    this.#host.fault(cause);
    this.#report("offline", cause);
  }

  #report(state: "online" | "offline", detail: string): void {
    if (detail !== this.detail) this.#host.emit({ type: "status", state, detail });
    this.detail = detail;
  }
}
