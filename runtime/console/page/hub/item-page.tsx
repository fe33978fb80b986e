import { useState } from "preact/hooks";
import type { Page } from "../../../../actors/hub/information/fields.ts";
import type {
  ContainmentNode,
  ContainmentTree,
  Happening,
  Whereabouts,
} from "../../../../actors/hub/information/tracking/model.ts";
import { path } from "../kit/api.ts";
import { Button, Form, Input } from "../kit/form.tsx";
import { brief, counted, moment } from "../kit/format.ts";
import { Facts, Heading, Panel } from "../kit/layout.tsx";
import { Empty, Loaded, Notice } from "../kit/notice.tsx";
import { usePoll } from "../kit/poll.ts";
import { go, linkTo } from "../kit/route.ts";
import type { PageProps } from "../pages.ts";

const EVERY = { every: 10_000 };
const SHOWN_CONTENTS = "500";

export function ItemLink({ item }: { item: string }) {
  return (
    <a href={linkTo("items", item)}>
      <code>{brief(item)}</code>
    </a>
  );
}

export function ItemPage({ subject }: PageProps) {
  return (
    <>
      <Heading title="Items" />
      <section class="panel">
        <Form key={subject} onSubmit={({ item }) => go("items", item)}>
          <Input required label="Hex, URN, barcode string or Digital Link" name="item" initial={subject} />
          <Button primary>Find</Button>
        </Form>
      </section>
      {subject ? (
        <Item key={subject} name={subject} />
      ) : (
        <Empty>Paste or scan an item to see where it has been.</Empty>
      )}
    </>
  );
}

function Item({ name }: { name: string }) {
  const base = path`api/items/${name}`;
  const whereabouts = usePoll<Whereabouts>(base, EVERY);
  return (
    <Loaded from={whereabouts} what="the item">
      {({ item, lastEvent, place, inside }) =>
        lastEvent ? (
          <div class="split even">
            <div class="stack">
              <Panel title="Where it is">
                <Facts
                  of={{
                    Item: <code>{item}</code>,
                    At: place ? <code>{place.location ?? place.sensor}</code> : "No event has placed it.",
                    "As of": place && moment(place.time),
                    "Placed with": place?.via && <ItemLink item={place.via} />,
                    Inside:
                      inside.length === 0
                        ? "Nothing"
                        : inside.map((outer) => (
                            <p key={outer}>
                              <ItemLink item={outer} />
                            </p>
                          )),
                    Disposition: lastEvent.disposition && brief(lastEvent.disposition),
                  }}
                />
              </Panel>
              <Contents base={base} />
            </div>
            <Panel title="Timeline" note="Latest first">
              <Timeline base={base} />
            </Panel>
          </div>
        ) : (
          <Empty>
            No event names <code>{item}</code>.
          </Empty>
        )
      }
    </Loaded>
  );
}

function Contents({ base }: { base: string }) {
  const contents = usePoll<ContainmentTree>(`${base}/tree?limit=${SHOWN_CONTENTS}`, EVERY);
  const count = contents.data?.tree.children.length;
  return (
    <Panel title="Contents" note={count ? counted(count, "item") : ""}>
      <Loaded from={contents} what="the contents">
        {({ tree, truncated, loop }) => (
          <>
            {loop && <Notice tone="warn">The events put something inside itself.</Notice>}
            {count ? <Nested node={tree} /> : <p class="note">It contains nothing.</p>}
            {truncated && <p class="note">It holds more than is shown.</p>}
          </>
        )}
      </Loaded>
    </Panel>
  );
}

function Nested({ node }: { node: ContainmentNode }) {
  return (
    <ul class="nested">
      {node.children.map((child) => (
        <li key={child.item}>
          <ItemLink item={child.item} />
          {child.children.length > 0 && <Nested node={child} />}
        </li>
      ))}
    </ul>
  );
}

function Timeline({ base }: { base: string }) {
  const [after, setAfter] = useState<string>();
  const history = usePoll<Page<Happening>>(`${base}/history${after ? path`?after=${after}` : ""}`, EVERY);
  return (
    <Loaded from={history} what="the timeline">
      {({ results, next }) => (
        <>
          <ol class="timeline">
            {results.map((event) => (
              <Step key={event.eventID} event={event} />
            ))}
          </ol>
          <div class="tools">
            {after && <Button onClick={() => setAfter(undefined)}>Latest</Button>}
            {next && <Button onClick={() => setAfter(next)}>Earlier</Button>}
          </div>
        </>
      )}
    </Loaded>
  );
}

function Step({ event }: { event: Happening }) {
  const { time, type, action, bizStep, sensor, location, parent, gateway, transactions } = event;
  const kind = [type.replace(/Event$/, ""), action?.toLowerCase()].filter(Boolean).join(", ");
  return (
    <li>
      <time>{moment(time)}</time>
      <p>
        <b>{bizStep ? brief(bizStep) : kind}</b> {bizStep && <small>{kind}</small>}
      </p>
      <Facts
        of={{
          "Read point": sensor && <code>{brief(sensor)}</code>,
          Location: location && <code>{brief(location)}</code>,
          Container: parent && <ItemLink item={parent} />,
          Transactions: transactions.join(", "),
          Gateway: gateway && <a href={linkTo("fleet", gateway)}>{gateway}</a>,
        }}
      />
    </li>
  );
}
