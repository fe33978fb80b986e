import type { ActorStatus } from "../../../../actors/kit/host.ts";
import type { Statechart } from "../../../monitoring/operations.ts";
import { useAction } from "../kit/action.tsx";
import { call, path } from "../kit/api.ts";
import { Button } from "../kit/form.tsx";
import { counted, figure, moment, words } from "../kit/format.ts";
import { Facts, Heading, Panel } from "../kit/layout.tsx";
import { Empty, Loaded, Notice, State } from "../kit/notice.tsx";
import { Plot } from "../kit/plot.tsx";
import { usePoll } from "../kit/poll.ts";
import { linkTo } from "../kit/route.ts";
import type { PageProps } from "../pages.ts";
import type { Pulse } from "../pulse.ts";
import { actorIn, PLOT_WINDOW, ratesOf, valuesOf } from "../series.ts";
import { isHub, toneOf } from "../tree/condition.ts";
import { Chart } from "./chart.tsx";
import { LiveEvents } from "./live-events.tsx";
import { Settings } from "./settings.tsx";

export function ActorPage({ pulse, subject = "" }: PageProps) {
  const actor = actorIn(pulse, subject);
  if (actor) return <Shown key={subject} actor={actor} pulse={pulse} />;
  return (
    <Empty>
      No actor is named “{subject}”. <a href={linkTo("tree")}>The tree</a> shows those that run.
    </Empty>
  );
}

function Shown({ actor, pulse }: { actor: ActorStatus; pulse: Pulse }) {
  const { name, state, fault, lastCrash, parent } = actor;
  const chart = usePoll<Statechart>(path`api/statecharts/${name}`);
  const { busy, outcome, run } = useAction(chart.refresh);
  const inTreeFile = !name.startsWith("_") && !isHub(pulse.actors);
  const order = (verb: string, label: string, done: string) => (
    <Button
      busy={busy}
      onClick={() => run(() => call(path`api/actors/${name}/${verb}`, { method: "POST" }).then(() => done))}
    >
      {label}
    </Button>
  );

  return (
    <>
      <Heading
        title={name}
        note={<State tone={toneOf(actor)}>{words(state)}</State>}
        tools={
          inTreeFile && (
            <>
              {state === "paused"
                ? order("resume", "Resume", "Resumed.")
                : order("pause", "Pause", "Paused.")}
              {order("restart", "Restart", "Restarted.")}
            </>
          )
        }
      />
      {outcome}
      {fault && <Notice tone="bad">{fault}</Notice>}
      {lastCrash && (
        <Notice tone="warn">
          Last crash, {moment(lastCrash.time)}: {lastCrash.reason}
        </Notice>
      )}
      <div class="split">
        <div class="stack">
          <Panel title="Statechart" note="The current state is lit. Choose any to see its ways out.">
            <Loaded from={chart} what="the statechart">
              {(data) => <Chart chart={data} />}
            </Loaded>
          </Panel>
          {actor.kind !== "supervisor" && <LiveEvents actor={name} />}
        </div>
        <div class="stack">
          <Panel title="Place in the tree">
            <Facts
              of={{
                Type: actor.type,
                Supervisor: parent && <a href={linkTo("actors", parent)}>{parent}</a>,
                "Fed by": actor.from.join(", "),
                Groups: actor.groups.join(", "),
                Restarts: actor.restarts,
                Mailbox: counted(actor.mailbox, "event"),
              }}
            />
          </Panel>
          {inTreeFile && <Settings actor={name} revision={pulse.health?.revision} />}
          <Counters actor={actor} pulse={pulse} />
        </div>
      </div>
    </>
  );
}

function Counters({
  actor: { name, counters, gauges },
  pulse: { samples },
}: {
  actor: ActorStatus;
  pulse: Pulse;
}) {
  // A gauge such as `oldestQueuedAt` holds a time, which makes no plot.
  const levels = Object.entries(gauges).filter(([gauge]) => !gauge.endsWith("At"));
  return (
    <Panel title="Counters">
      {Object.keys({ ...counters, ...gauges }).length === 0 && <Empty>It has counted nothing yet.</Empty>}
      <div class="plots">
        {levels.map(([gauge, value]) => (
          <Plot
            key={gauge}
            title={words(gauge)}
            reading={figure(value)}
            series={valuesOf(samples, (sample) => actorIn(sample, name)?.gauges[gauge])}
            {...PLOT_WINDOW}
          />
        ))}
        {Object.entries(counters).map(([counter, total]) => (
          <Plot
            key={counter}
            title={`${words(counter)} a second`}
            reading={`${figure(total)} in all`}
            series={ratesOf(samples, name, counter)}
            {...PLOT_WINDOW}
          />
        ))}
      </div>
    </Panel>
  );
}
