import type { ActorStatus } from "../../../actors/kit/host.ts";
import type { OutboxFigures } from "../../../actors/kit/reports.ts";
import { bytes, figure, span, words } from "./kit/format.ts";
import { Facts, Heading, Panel, Table } from "./kit/layout.tsx";
import { Notice, State } from "./kit/notice.tsx";
import { Plot } from "./kit/plot.tsx";
import { linkTo } from "./kit/route.ts";
import type { PageProps } from "./pages.ts";
import { PLOT_WINDOW, ratesOf, valuesOf } from "./series.ts";
import { toneOf } from "./tree/condition.ts";

export function SyncPage({ pulse: { actors, health, samples } }: PageProps) {
  const [mqtt, sync] = ["_mqtt", "_sync"].map((wanted) => actors.find(({ name }) => name === wanted));
  const outbox = health?.outbox;
  const others = Object.entries(health?.outboxes ?? {});
  // Both times are the gateway's, whose clock may differ from the browser's.
  const ageOf = ({ oldest }: OutboxFigures) =>
    oldest && health ? span((Date.parse(health.time) - Date.parse(oldest)) / 1000) : "none";

  return (
    <>
      <Heading title="Sync" note="An event waits on this gateway until the hub has stored it." />
      {!mqtt && (
        <Notice tone="warn">The tree file has no mqtt section, so events stay on this gateway.</Notice>
      )}
      {[mqtt, sync].map(
        (actor) =>
          actor?.fault && (
            <Notice key={actor.name} tone="bad">
              {actor.fault}
            </Notice>
          ),
      )}
      <div class="split">
        <Panel title="Backlog">
          <Facts
            large
            of={{
              Waiting: figure(outbox?.waiting ?? 0),
              "Oldest waiting": outbox ? ageOf(outbox) : "none",
              Size: bytes(outbox?.bytes ?? 0),
              Dropped: figure(outbox?.dropped ?? 0),
              "Set aside": figure(outbox?.setAside ?? 0),
            }}
          />
          <div class="plots">
            <Plot
              title="events waiting"
              reading={figure(outbox?.waiting ?? 0)}
              series={valuesOf(samples, (sample) => sample.health?.outbox?.waiting)}
              {...PLOT_WINDOW}
            />
            {sync && (
              <Plot
                title="delivered a second"
                reading={`${figure(sync.counters.delivered ?? 0)} in all`}
                series={ratesOf(samples, sync.name, "delivered")}
                {...PLOT_WINDOW}
              />
            )}
          </div>
          <p class="note">A full outbox drops its oldest events. One that the hub refuses is set aside.</p>
        </Panel>
        {mqtt && sync && (
          <Panel title="Connection">
            <Facts
              of={{
                Broker: <Link actor={mqtt} />,
                Hub: <Link actor={sync} />,
                Connections: figure(mqtt.counters.connects ?? 0),
                "Batches sent": figure(sync.counters.batches ?? 0),
                Unanswered: figure(sync.counters.timeouts ?? 0),
                Sent: bytes(sync.counters.bytes ?? 0),
              }}
            />
          </Panel>
        )}
      </div>
      {others.length > 0 && (
        <Panel title="Connectors' outboxes">
          <Table
            rows={others}
            columns={{
              Actor: ([name]) => <a href={linkTo("actors", name)}>{name}</a>,
              Waiting: ([, figures]) => figure(figures.waiting),
              Oldest: ([, figures]) => ageOf(figures),
              Dropped: ([, figures]) => figure(figures.dropped),
              "Set aside": ([, figures]) => figure(figures.setAside),
            }}
          />
        </Panel>
      )}
    </>
  );
}

function Link({ actor }: { actor: ActorStatus }) {
  const tone = toneOf(actor);
  return (
    <a href={linkTo("actors", actor.name)}>
      <State tone={tone === "good" && !actor.state.includes("online") ? "warn" : tone}>
        {words(actor.state)}
      </State>
    </a>
  );
}
