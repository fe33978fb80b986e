import { useRef, useState } from "preact/hooks";
import type { Read, WireEvent } from "../../../../actors/kit/events.ts";
import type { TailItem } from "../../../monitoring/operations.ts";
import { path } from "../kit/api.ts";
import { Button } from "../kit/form.tsx";
import { brief, counted, timeOfDay } from "../kit/format.ts";
import { Panel } from "../kit/layout.tsx";
import { Empty, StreamTrouble } from "../kit/notice.tsx";
import { useStream } from "../kit/stream.ts";

const KEPT = 50;

type Passed = Extract<TailItem, { event: unknown }> & { key: number };

export function LiveEvents({ actor }: { actor: string }) {
  const [events, setEvents] = useState<Passed[]>([]);
  const [side, setSide] = useState("out");
  const [skipped, setSkipped] = useState(0);
  const [frozen, setFrozen] = useState(false);
  const [opened, setOpened] = useState<number>();
  const serial = useRef(0);
  const stream = useStream<TailItem>(frozen ? undefined : path`api/tail/${actor}`, (item) => {
    if ("tailing" in item) setSide(item.side);
    else if ("skipped" in item) setSkipped((sum) => sum + item.skipped.events);
    else setEvents((last) => [{ ...item, key: serial.current++ }, ...last].slice(0, KEPT));
  });

  function toggle(key: number): void {
    setFrozen(true);
    setOpened(key === opened ? undefined : key);
  }

  return (
    <Panel
      title="Live events"
      note={`What it ${side === "in" ? "takes in" : "emits"}${skipped ? `; ${counted(skipped, "event")} not shown` : ""}`}
      tools={<Button onClick={() => setFrozen(!frozen)}>{frozen ? "Follow" : "Freeze"}</Button>}
    >
      <StreamTrouble of={stream} />
      {events.length === 0 && (
        <Empty>{stream.open ? "Listening. No event has passed yet." : "Not listening."}</Empty>
      )}
      <ol class="events">
        {events.map(({ key, event, omitted }) => (
          <li key={key}>
            <button type="button" aria-expanded={key === opened} onClick={() => toggle(key)}>
              <time>{timeOfDay(event.time)}</time>
              <b>{event.type}</b>
              <span>{summaryOf(event, omitted)}</span>
            </button>
            {key === opened && <pre>{JSON.stringify(event, null, 2)}</pre>}
          </li>
        ))}
      </ol>
    </Panel>
  );
}

function summaryOf(event: WireEvent, omitted = 0): string {
  const some = (reads: Read[]) =>
    reads
      .slice(0, 3)
      .map(({ id }) => brief(id))
      .join("  ");
  switch (event.type) {
    case "reads":
    case "view":
      return `${counted(event.reads.length + omitted, "tag")}  ${some(event.reads)}`;
    case "delta": {
      const { arrived, departed } = event;
      const more = omitted ? `, ${omitted} more` : "";
      return `${arrived.length} arrived, ${departed.length} departed${more}  ${some([...arrived, ...departed])}`;
    }
    case "status":
      return `${event.state}  ${event.detail}`;
    case "misc":
      return `${event.name}  ${JSON.stringify(event.data)}`;
    case "report":
      return `${event.report.specName}`;
  }
}
