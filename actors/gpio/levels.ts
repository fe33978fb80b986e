import { quote, ReadpointError } from "../../drivers/errors.ts";
import type { Chip } from "../../drivers/gpio/chip.ts";

interface Order {
  pin: number;
  high: boolean;
  resolve(): void;
  reject(error: Error): void;
}

const MOST_ORDERS = 100;
const STOPPING = "The output is being stopped.";

/** The levels that an output's lines should have. They are put back after an outage. */
export class Levels {
  #common: boolean;
  /** What calls have set since all lines were last set together. */
  readonly #own = new Map<number, boolean>();
  readonly #orders: Order[] = [];
  #closed = false;

  constructor(high: boolean) {
    this.#common = high;
  }

  setAll(high: boolean): void {
    this.#common = high;
    this.#own.clear();
  }

  /** Queues a caller's order. The result resolves once the line has the level. */
  order(chip: Chip, pin: number, high: boolean): Promise<void> {
    if (this.#closed) throw new ReadpointError("unavailable", STOPPING);
    if (!chip.pins.includes(pin) || typeof high !== "boolean") {
      const remedy = `Give pin as one of ${chip.pins.join(", ")}, and high as true or false.`;
      throw new ReadpointError("invalid", `${quote({ pin, high })} cannot be set. ${remedy}`);
    }
    if (this.#orders.length >= MOST_ORDERS) {
      throw new ReadpointError("unavailable", `${MOST_ORDERS} changes are waiting. Try again shortly.`);
    }
    return new Promise((resolve, reject) => this.#orders.push({ pin, high, resolve, reject }));
  }

  /** An order that failed must not take effect later. */
  refuseOrders(cause: string): void {
    for (const { reject } of this.#orders.splice(0)) reject(new ReadpointError("unavailable", cause));
  }

  close(): void {
    this.#closed = true;
    this.refuseOrders(STOPPING);
  }

  differFrom(chip: Chip): boolean {
    return this.#orders.length > 0 || chip.pins.some((pin) => chip.levelOf(pin) !== this.#of(pin));
  }

  /** Brings every line to its level, and then carries out the oldest order. */
  async apply(chip: Chip): Promise<void> {
    await Promise.all(chip.pins.map((pin) => chip.hold(pin, this.#of(pin))));
    const [order] = this.#orders;
    if (!order) return;
    await chip.hold(order.pin, order.high);
    if (this.#orders[0] !== order) return;
    this.#orders.shift();
    this.#own.set(order.pin, order.high);
    order.resolve();
  }

  #of(pin: number): boolean {
    return this.#own.get(pin) ?? this.#common;
  }
}
