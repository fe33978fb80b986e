// What the frame polls, and every page may show.
import { useRef } from "preact/hooks";
import type { ActorStatus } from "../../../actors/kit/host.ts";
import type { Health } from "../../../actors/kit/reports.ts";
import { call } from "./kit/api.ts";
import { type Polled, usePoll } from "./kit/poll.ts";

export const KEPT_SAMPLES = 60;

export interface Sample {
  /** By the browser's clock. */
  at: number;
  actors: ActorStatus[];
  health?: Health;
}

export interface Pulse extends Sample {
  /** Oldest first, and this one last. */
  samples: readonly Sample[];
}

export function usePulse(): Polled<Pulse> {
  const kept = useRef<readonly Sample[]>([]);
  return usePoll("pulse", {
    async load() {
      const actors = await call<ActorStatus[]>("api/actors");
      // The tree is worth seeing even while the monitor is being restarted.
      const health = await call<Health>("api/health").catch(() => undefined);
      const sample = { at: Date.now(), actors, health };
      kept.current = [...kept.current, sample].slice(-KEPT_SAMPLES);
      return { ...sample, samples: kept.current };
    },
  });
}
