import type { ECReports } from "../model.ts";

/** The polls that wait for one spec's next report. */
export class Polls {
  readonly #waiting = new Set<(reports: ECReports) => void>();

  get size(): number {
    return this.#waiting.size;
  }

  /** `onChange` hears when the poll joins, and if its client leaves. */
  wait(signal: AbortSignal, onChange: () => void): Promise<ECReports> {
    signal.throwIfAborted();
    return new Promise((resolve, reject) => {
      const answer = (reports: ECReports): void => {
        signal.removeEventListener("abort", leave);
        resolve(reports);
      };
      const leave = (): void => {
        this.#waiting.delete(answer);
        reject(signal.reason);
        onChange();
      };
      signal.addEventListener("abort", leave, { once: true });
      this.#waiting.add(answer);
      onChange();
    });
  }

  answer(reports: ECReports): void {
    for (const answer of this.#waiting) answer(reports);
    this.#waiting.clear();
  }
}
