import type { MqttMessage } from "../../kit/mqtt.ts";

export const MOST_WAITING = 4096;
const MOST_WAITING_BYTES = 32 * 2 ** 20;

/** The batches that wait for a commit, still packed. */
export class Backlog {
  readonly #messages: MqttMessage[] = [];
  #bytes = 0;

  get length(): number {
    return this.#messages.length;
  }

  /** False when there is no room. That loses nothing: a gateway resends what is not acknowledged. */
  offer(message: MqttMessage): boolean {
    const bytes = this.#bytes + message.payload.length;
    if (this.length >= MOST_WAITING || bytes > MOST_WAITING_BYTES) return false;
    this.#messages.push(message);
    this.#bytes = bytes;
    return true;
  }

  take(): MqttMessage | undefined {
    const message = this.#messages.shift();
    this.#bytes -= message?.payload.length ?? 0;
    return message;
  }
}
