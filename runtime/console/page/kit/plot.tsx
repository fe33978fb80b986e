import { figure } from "./format.ts";

/** Oldest first. A gap is `undefined`. */
export type Series = readonly (number | undefined)[];

interface LineProps {
  series: Series;
  /** How many values fill the width. The newest is at the right edge. */
  slots: number;
  range: readonly [low: number, high: number];
}

export function Line({ series, slots, range: [low, high] }: LineProps) {
  const steps = series.map((value, index) => {
    if (value === undefined) return "";
    const height = Math.min(1, Math.max(0, (value - low) / (high - low)));
    const point = `${slots - series.length + index} ${(100 - 100 * height).toFixed(1)}`;
    return series[index - 1] === undefined ? `M${point}h0` : `L${point}`;
  });
  return (
    <svg class="line" viewBox={`0 0 ${slots - 1} 100`} preserveAspectRatio="none" aria-hidden="true">
      <path d={steps.join("")} />
    </svg>
  );
}

interface PlotProps extends Omit<LineProps, "range"> {
  title: string;
  reading: string;
  /** The time that the width stands for. */
  over: string;
  /** From zero to a round number above the highest value, unless given. */
  range?: LineProps["range"];
}

export function Plot({ title, reading, over, series, slots, range = rangeOf(series) }: PlotProps) {
  return (
    <figure class="plot">
      <figcaption>
        <span>{title}</span>
        <b>{reading}</b>
      </figcaption>
      <div class="scale">
        <span>{figure(range[1])}</span>
        <span>{figure(range[0])}</span>
      </div>
      <Line series={series} slots={slots} range={range} />
      <div class="axis">
        <span>{over} ago</span>
        <span>now</span>
      </div>
    </figure>
  );
}

function rangeOf(series: Series): [number, number] {
  const values = series.map((value) => value ?? 0);
  const highest = Math.max(1, ...values);
  const unit = 10 ** Math.floor(Math.log10(highest));
  return [Math.min(0, ...values), Math.ceil(highest / unit) * unit];
}
