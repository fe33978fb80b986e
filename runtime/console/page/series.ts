// The samples that this tab has taken, as series for plots. The gateway keeps no history.
import type { ActorStatus } from "../../../actors/kit/host.ts";
import { span } from "./kit/format.ts";
import type { Series } from "./kit/plot.tsx";
import { POLL_MS } from "./kit/poll.ts";
import { KEPT_SAMPLES, type Sample } from "./pulse.ts";

export const PLOT_WINDOW = { slots: KEPT_SAMPLES, over: span((KEPT_SAMPLES * POLL_MS) / 1000) };

export function actorIn(sample: Sample | undefined, wanted: string): ActorStatus | undefined {
  return sample?.actors.find(({ name }) => name === wanted);
}

/** Each sample goes to the slot of its time, so a while in which the tab was hidden stays a gap. */
export function valuesOf(
  samples: readonly Sample[],
  read: (sample: Sample, before?: Sample) => number | undefined,
): Series {
  const series = samples.flatMap((sample, index) => {
    const before = samples[index - 1];
    const missed = before ? Math.floor((sample.at - before.at) / POLL_MS) - 1 : 0;
    return [
      ...Array<undefined>(Math.min(Math.max(missed, 0), KEPT_SAMPLES)).fill(undefined),
      read(sample, before),
    ];
  });
  return series.slice(-KEPT_SAMPLES);
}

export function ratesOf(samples: readonly Sample[], actor: string, counter: string): Series {
  const countIn = (sample: Sample) => actorIn(sample, actor)?.counters[counter] ?? 0;
  return valuesOf(
    samples,
    (sample, before) =>
      before && (1000 * Math.max(0, countIn(sample) - countIn(before))) / (sample.at - before.at),
  );
}
