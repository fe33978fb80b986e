import { useState } from "preact/hooks";
import { decodeEpc } from "../../../../drivers/epc/decode.ts";
import { attempt } from "../../../../drivers/epc/invalid.ts";
import type { TraceStep, TraceSummary } from "../../../monitoring/operations.ts";
import { path } from "../kit/api.ts";
import { figure } from "../kit/format.ts";
import { Facts, Panel } from "../kit/layout.tsx";
import { Empty, State, StreamTrouble, type Tone } from "../kit/notice.tsx";
import { Plot } from "../kit/plot.tsx";
import { linkTo } from "../kit/route.ts";
import { useStream } from "../kit/stream.ts";
import { RSSI_RANGE } from "./tag-list.tsx";
import { KEPT_SECONDS, type Tally } from "./tally.ts";

const TONES: Record<TraceStep["verdict"], Tone> = {
  read: "good",
  passed: "good",
  delivered: "good",
  silent: "quiet",
  ignored: "quiet",
  filtered: "warn",
  waiting: "warn",
  overflowed: "bad",
  crashed: "bad",
};

export function TagDetail({ tag, tally }: { tag: string; tally: Tally }) {
  const rows = [...tally.rows.values()].filter(({ hex, id }) => hex === tag || id === tag);
  const decoded = attempt(() => decodeEpc(tag));
  const code = (text?: string | null) => text && <code>{text}</code>;
  return (
    <div class="stack first-on-phone">
      <Panel
        title="Tag"
        tools={
          <>
            {decoded && <a href={linkTo("devices", decoded.hex)}>Write</a>}
            <a href={linkTo("tags")}>Close</a>
          </>
        }
      >
        <Facts
          of={{
            Identity: code(rows[0]?.id ?? decoded?.id ?? tag),
            Hex: code(decoded?.hex),
            Scheme: decoded?.scheme,
            Barcode: code(decoded?.elementString),
            "Digital Link": code(decoded?.digitalLink),
          }}
        />
        {rows.map((row) => (
          <Plot
            key={row.key}
            title={`RSSI at ${row.reader}`}
            reading={row.rssi === undefined ? "not reported" : `${figure(row.rssi)} dBm`}
            over={`${KEPT_SECONDS} s`}
            series={tally.strengthsOf(row)}
            slots={KEPT_SECONDS}
            range={RSSI_RANGE}
          />
        ))}
      </Panel>
      <Trace key={tag} tag={tag} />
    </div>
  );
}

function Trace({ tag }: { tag: string }) {
  const [steps, setSteps] = useState<TraceStep[]>([]);
  const stream = useStream<TraceSummary>(path`api/trace?epc=${tag}`, (summary) => setSteps(summary.steps));
  return (
    <Panel title="Trace" note="From now on">
      <StreamTrouble of={stream} />
      {stream.open && steps.length === 0 && <Empty>Waiting for a reader to read it.</Empty>}
      <ol class="list">
        {steps.map(({ actor, verdict, detail }) => (
          <li key={actor}>
            <a href={linkTo("actors", actor)}>{actor}</a>
            <State tone={TONES[verdict]}>{detail}</State>
          </li>
        ))}
      </ol>
    </Panel>
  );
}
