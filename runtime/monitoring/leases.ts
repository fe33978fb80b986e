// Tails and traces over MQTT, where nothing tells a gateway that the asker has gone.
import * as v from "valibot";
import type { Host } from "../../actors/kit/host.ts";
import { integer } from "../../actors/kit/settings.ts";
import type { Cancel } from "../../drivers/clock.ts";
import { ReadpointError } from "../../drivers/errors.ts";
import type { Asked } from "../control/requests.ts";
import type { Opener, Taps } from "./taps.ts";

export const leaseFields = {
  /** A name of the asker's choosing. A later request with it renews the tap, and takes over its items. */
  tap: v.optional(v.pipe(v.string(), v.minLength(1), v.maxLength(64))),
  /** 0 ends the tap. */
  seconds: v.optional(integer(0, 300), 30),
};

export type Ending = { ended: "expired" | "renewed" };

interface Holder {
  progress: Asked["progress"];
  finish(ending: Ending | Error): void;
}

interface Lease {
  holder: Holder;
  close?: Cancel;
}

export class Leases {
  readonly #host: Host;
  readonly #taps: Taps;
  readonly #leases = new Map<string | symbol, Lease>();

  constructor(host: Host, taps: Taps) {
    this.#host = host;
    this.#taps = taps;
    host.signal.addEventListener("abort", () => {
      const stopped = new ReadpointError("unavailable", `${host.name} stopped. Ask again.`);
      for (const key of this.#leases.keys()) this.#end(key, stopped);
    });
  }

  /** Sends the tap's items as progress, and answers when the time is up or another request has taken over. */
  hold(
    { seconds, ...subject }: { tap?: string; seconds: number },
    { progress }: Asked,
    prepare: () => Opener<unknown>,
  ): Promise<Ending> {
    const key = subject.tap === undefined ? Symbol() : JSON.stringify(subject);
    if (seconds === 0) {
      this.#end(key, { ended: "expired" });
      return Promise.resolve({ ended: "expired" });
    }
    const renewed = this.#leases.get(key);
    const open = renewed ? undefined : prepare();
    if (open) this.#taps.checkRoom();

    return new Promise((resolve, reject) => {
      const cancelTimer = this.#host.clock.after(seconds * 1000, () => this.#end(key, { ended: "expired" }));
      const finish: Holder["finish"] = (ending) => {
        cancelTimer();
        if (ending instanceof Error) reject(ending);
        else resolve(ending);
      };
      renewed?.holder.finish({ ended: "renewed" });
      const lease: Lease = Object.assign(renewed ?? {}, { holder: { progress, finish } });
      this.#leases.set(key, lease);
      if (!open) return;
      lease.close = this.#taps.open(
        open((item) => lease.holder.progress(item)),
        (reason) => this.#end(key, new ReadpointError("unavailable", reason)),
      );
    });
  }

  #end(key: string | symbol, ending: Ending | Error): void {
    const lease = this.#leases.get(key);
    this.#leases.delete(key);
    lease?.close?.();
    lease?.holder.finish(ending);
  }
}
