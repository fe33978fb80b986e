import type { Health } from "../../../../actors/kit/reports.ts";
import { bytes, counted, figure, span, words } from "../kit/format.ts";
import { Facts, Panel } from "../kit/layout.tsx";
import { Empty, Notice, State, type Tone } from "../kit/notice.tsx";
import { type Actor, isHub, type Trouble, toneOf, troublesOf, warningsOf } from "./condition.ts";
import { Picture } from "./picture.tsx";
import { type Branch, shapeOf } from "./shape.ts";

const SERVICES = "_system";

interface OverviewProps {
  actors: readonly Actor[];
  health?: Health;
  linkOf?(name: string): string;
}

/** One gateway or hub at a glance: what is wrong, then its tree, then the machine under it. */
export function Overview({ actors, health, linkOf }: OverviewProps) {
  const { tops, wires } = shapeOf(actors);
  const services = tops.find(({ actor }) => actor.name === SERVICES);
  const trees = tops.filter((top) => top !== services);

  const tell = (tone: Tone) => (trouble: Trouble) => (
    <Notice key={`${tone} ${trouble.actor ?? trouble.cause}`} tone={tone}>
      {trouble.actor && (
        <a class="culprit" href={linkOf?.(trouble.actor)}>
          {trouble.actor}
        </a>
      )}{" "}
      {trouble.cause}
    </Notice>
  );

  return (
    <>
      {troublesOf(actors, health).map(tell("bad"))}
      {warningsOf(actors, health).map(tell("warn"))}
      <div class="split">
        <div class="stack">
          {trees.length === 0 && <Empty>No actor has been reported yet.</Empty>}
          {trees.map((top) => (
            <Picture key={top.actor.name} top={top} wires={wires} health={health} linkOf={linkOf} />
          ))}
        </div>
        <div class="stack">
          {health && <Vitals health={health} reads={!isHub(actors)} />}
          {services && (
            <Panel title="Services">
              <ul class="list">
                {below(services).map((actor) => (
                  <li key={actor.name}>
                    <a href={linkOf?.(actor.name)}>{actor.name}</a>
                    <State tone={toneOf(actor)}>
                      {words(actor.state)}
                      {actor.restarts > 0 && `, ${counted(actor.restarts, "restart")}`}
                    </State>
                  </li>
                ))}
              </ul>
            </Panel>
          )}
        </div>
      </div>
    </>
  );
}

function below({ flows }: Branch): Actor[] {
  return flows.flat(2).flatMap((child) => [child.actor, ...below(child)]);
}

function Vitals({ health, reads }: { health: Health; reads: boolean }) {
  const { outbox, drops, disk, temperature } = health;
  const flow = {
    "Reads a second": figure(health.reads.rate),
    Backlog: outbox && figure(outbox.waiting),
    Dropped: figure(drops.events + drops.setAside + (outbox ? outbox.dropped + outbox.setAside : 0)),
  };
  const machine = {
    "Up for": span(health.uptime),
    Memory: bytes(health.memory.rss),
    "Free disk": disk && bytes(disk.free),
    Temperature: temperature !== undefined && `${figure(temperature)} °C`,
    Revision: health.revision && <code>{health.revision}</code>,
  };
  return (
    <Panel title="Health">
      {reads && <Facts large of={flow} />}
      <Facts of={machine} />
    </Panel>
  );
}
