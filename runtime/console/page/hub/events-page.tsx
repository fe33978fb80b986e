import { useEffect, useState } from "preact/hooks";
import { useAction } from "../kit/action.tsx";
import { Button, type Entries, Form, Input, Select } from "../kit/form.tsx";
import { brief, counted, moment } from "../kit/format.ts";
import { Heading, Panel, Table } from "../kit/layout.tsx";
import { Empty, State } from "../kit/notice.tsx";
import { type EpcisEvent, type EventPage, eventsOf, itemsIn, queryOf } from "./event-query.ts";
import { ItemLink } from "./item-page.tsx";

const TYPES = [
  "ObjectEvent",
  "AggregationEvent",
  "TransactionEvent",
  "TransformationEvent",
  "AssociationEvent",
];
const SHOWN_ITEMS = 100;

export function EventsPage() {
  const [found, setFound] = useState<EventPage>();
  const { busy, outcome, run } = useAction();

  async function search(entries: Entries): Promise<void> {
    setFound(undefined);
    setFound(await eventsOf(await queryOf(entries)));
  }

  async function more({ events, next = "" }: EventPage): Promise<void> {
    const page = await eventsOf(next);
    setFound({ ...page, events: [...events, ...page.events] });
  }

  useEffect(() => void run(() => search({})), []);

  return (
    <>
      <Heading title="Events" />
      <section class="panel">
        <Form onSubmit={(entries) => run(() => search(entries))}>
          <Input
            wide
            label="Item"
            name="item"
            placeholder="Hex, URN, barcode string, Digital Link or pattern"
          />
          <Select label="Type" name="type" none="any" options={TYPES} />
          <Input label="Business step" name="bizStep" placeholder="receiving" />
          <Input label="Read point" name="readPoint" placeholder="urn:epc:id:sgln:…" />
          <label class="field">
            <span>From</span>
            <input type="datetime-local" name="from" />
          </label>
          <label class="field">
            <span>Before</span>
            <input type="datetime-local" name="before" />
          </label>
          <div class="tools wide">
            <Button primary busy={busy}>
              Search
            </Button>
          </div>
        </Form>
      </section>
      {outcome}
      {!found && busy && <Empty>Searching…</Empty>}
      {found && (
        <Panel title={counted(found.events.length, "event")} note="Latest first">
          {found.events.length === 0 ? <Empty>No event matches.</Empty> : <Events events={found.events} />}
          {found.next && (
            <div class="tools">
              <Button busy={busy} onClick={() => run(() => more(found))}>
                Show more
              </Button>
            </div>
          )}
        </Panel>
      )}
    </>
  );
}

function Events({ events }: { events: EpcisEvent[] }) {
  return (
    <Table
      rows={events}
      columns={{
        Time: ({ eventTime }) => <time>{moment(eventTime)}</time>,
        Event: ({ type, action, errorDeclaration }) => (
          <>
            {type.replace(/Event$/, "")} <small>{action?.toLowerCase()}</small>{" "}
            {errorDeclaration && <State tone="warn">declared wrong</State>}
          </>
        ),
        Step: ({ bizStep }) => bizStep && brief(bizStep),
        "Read point": ({ readPoint }) => readPoint && <code>{brief(readPoint.id)}</code>,
        Items: (event) => <Items event={event} />,
      }}
    />
  );
}

function Items({ event }: { event: EpcisEvent }) {
  const [open, setOpen] = useState(false);
  const [first, ...rest] = itemsIn(event);
  return (
    <>
      {first && <ItemLink item={first} />}
      <details class="inline" onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
        <summary>{rest.length > 0 ? `${rest.length} more` : "JSON"}</summary>
        {open && (
          <>
            {rest.slice(0, SHOWN_ITEMS).map((item) => (
              <div key={item}>
                <ItemLink item={item} />
              </div>
            ))}
            <pre>{JSON.stringify(event, null, 2)}</pre>
          </>
        )}
      </details>
    </>
  );
}
