import { useState } from "preact/hooks";
import type { GatewayDetail, GatewaySummary } from "../../../../actors/hub/fleet/operations.ts";
import { path } from "../kit/api.ts";
import { counted, figure, moment } from "../kit/format.ts";
import { Facts, Heading, Table } from "../kit/layout.tsx";
import { Empty, Loaded, Notice, State } from "../kit/notice.tsx";
import { usePoll } from "../kit/poll.ts";
import { linkTo } from "../kit/route.ts";
import type { PageProps } from "../pages.ts";
import { Overview } from "../tree/overview.tsx";

const SHOWN = 200;
/** The list of a large fleet is megabytes long. */
const EVERY_MS = 5000;

export function FleetPage({ subject }: PageProps) {
  return subject ? <Gateway id={subject} /> : <Fleet />;
}

function urgencyOf({ online, faults, troubled }: GatewaySummary): number {
  return !online ? 2 : faults.length + troubled > 0 ? 1 : 0;
}

function Presence({ of: { online, reason, faults, troubled } }: { of: GatewaySummary }) {
  const problems = Math.max(troubled, faults.length);
  if (!online) return <State tone="bad">offline{reason && `, ${reason}`}</State>;
  return problems > 0 ? (
    <State tone="bad">online, {counted(problems, "problem")}</State>
  ) : (
    <State tone="good">online</State>
  );
}

function Fleet() {
  const fleet = usePoll<GatewaySummary[]>("api/gateways", { every: EVERY_MS });
  const [search, setSearch] = useState("");
  const known = (value?: number) => value !== undefined && figure(value);

  function show(all: GatewaySummary[]) {
    if (all.length === 0)
      return <Empty>No gateway has been heard of. Give one this hub's broker as its mqtt.url.</Empty>;
    const found = all.filter(({ id }) => id.toLowerCase().includes(search.trim().toLowerCase()));
    return (
      <section class="panel">
        <Facts
          large
          of={{
            Online: `${figure(all.filter(({ online }) => online).length)} of ${figure(all.length)}`,
            "Need a look": figure(all.filter(urgencyOf).length),
            Backlog: figure(all.reduce((sum, { backlog = 0 }) => sum + backlog, 0)),
          }}
        />
        <div class="filters">
          <input
            type="search"
            aria-label="Search"
            placeholder="A gateway's id"
            value={search}
            onInput={(event) => setSearch(event.currentTarget.value)}
          />
        </div>
        <Table
          rows={found.toSorted((a, b) => urgencyOf(b) - urgencyOf(a)).slice(0, SHOWN)}
          columns={{
            Gateway: ({ id }) => <a href={linkTo("fleet", id)}>{id}</a>,
            State: (gateway) => (
              <>
                <Presence of={gateway} />
                {gateway.faults.map(({ actor = "store", cause }) => (
                  <p key={actor} class="complaint">
                    {actor}: {cause}
                  </p>
                ))}
              </>
            ),
            Revision: ({ revision }) => revision && <code>{revision.slice(0, 8)}</code>,
            "Reads/s": ({ rate, online }) => online && known(rate),
            Backlog: ({ backlog }) => known(backlog),
            Dropped: ({ dropped }) => known(dropped),
            "Last heard": ({ lastSeen }) => lastSeen && <time>{moment(lastSeen)}</time>,
          }}
        />
        {found.length === 0 && <Empty>No gateway's id holds that.</Empty>}
        {found.length > SHOWN && <Empty>{figure(found.length - SHOWN)} more. Search to find them.</Empty>}
      </section>
    );
  }

  return (
    <>
      <Heading title="Fleet" note="Those that need a look come first." />
      <Loaded from={fleet} what="the fleet">
        {show}
      </Loaded>
    </>
  );
}

function Gateway({ id }: { id: string }) {
  const gateway = usePoll<GatewayDetail>(path`api/gateways/${id}`);
  return (
    <>
      <Heading title={id} note={gateway.data && <Presence of={gateway.data} />} />
      <Loaded from={gateway} what="the gateway">
        {({ online, lastSeen, incomplete, actors, health }) => (
          <>
            {!online && (
              <Notice tone="warn">
                It is offline. This is how it stood {lastSeen ? `at ${moment(lastSeen)}` : "when last heard"}.
              </Notice>
            )}
            {incomplete && (
              <Notice tone="warn">Some of its reports were over a limit, and are missing.</Notice>
            )}
            <Overview actors={actors.toSorted((a, b) => a.position - b.position)} health={health} />
          </>
        )}
      </Loaded>
    </>
  );
}
