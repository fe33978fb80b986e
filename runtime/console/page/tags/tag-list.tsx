import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { brief, figure, span } from "../kit/format.ts";
import { Line } from "../kit/plot.tsx";
import { linkTo } from "../kit/route.ts";
import { KEPT_SECONDS, type Row, type Tally } from "./tally.ts";

export const RSSI_RANGE = [-90, -30] as const;
const ROW_PIXELS = 48;
/** Rows are drawn past both edges, so that scrolling and the Tab key always find the next one. */
const SPARE_ROWS = 6;

/** Draws only the rows that can be seen. */
export function TagList({ rows, tally, chosen }: { rows: Row[]; tally: Tally; chosen?: string }) {
  const scroller = useRef<HTMLDivElement>(null);
  const [top, setTop] = useState(0);
  const note = () => setTop(Math.floor((scroller.current?.scrollTop ?? 0) / ROW_PIXELS));
  // A list that shrinks moves without a scroll event.
  useLayoutEffect(note, [rows.length]);
  const first = Math.max(0, top - SPARE_ROWS);
  const shown = rows.slice(first, top + Math.ceil(innerHeight / ROW_PIXELS) + SPARE_ROWS);

  return (
    <div class="tag-list">
      <div class="tag head" aria-hidden="true">
        <span>Identity</span>
        <span>Reader, antenna</span>
        <span>Reads</span>
        <span>RSSI</span>
        <span>Last {KEPT_SECONDS} s</span>
      </div>
      <div class="scroller" ref={scroller} onScroll={note}>
        <div style={{ height: `${rows.length * ROW_PIXELS}px`, paddingTop: `${first * ROW_PIXELS}px` }}>
          {shown.map((row) => (
            <a
              key={row.key}
              class={tally.isInView(row) ? "tag" : "tag gone"}
              style={{ height: `${ROW_PIXELS}px` }}
              href={linkTo("tags", row.hex || row.id)}
              aria-current={(row.hex || row.id) === chosen}
            >
              <span class="identity">
                <code>{brief(row.id)}</code>
                <small>{row.hex}</small>
              </span>
              <span>{row.antenna === undefined ? row.reader : `${row.reader}, ${row.antenna}`}</span>
              <span class="reads">{figure(row.count)}</span>
              <span class="strength">
                {tally.isInView(row)
                  ? row.rssi !== undefined && `${figure(row.rssi)} dBm`
                  : `${span((tally.now - row.lastSeen) / 1000)} ago`}
              </span>
              <Line series={tally.strengthsOf(row)} slots={KEPT_SECONDS} range={RSSI_RANGE} />
            </a>
          ))}
        </div>
      </div>
    </div>
  );
}
