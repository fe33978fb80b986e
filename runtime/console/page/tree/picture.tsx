import { useMemo, useState } from "preact/hooks";
import type { Health } from "../../../../actors/kit/reports.ts";
import { Arrowheads } from "../kit/arrowheads.tsx";
import { counted, figure, words } from "../kit/format.ts";
import { centreOf, useMeasured } from "../kit/measure.ts";
import { State } from "../kit/notice.tsx";
import { type Actor, toneOf } from "./condition.ts";
import { routeWire } from "./route-wire.ts";
import type { Branch, Wire } from "./shape.ts";

interface Drawing {
  health?: Health;
  /** Where an actor's page is, if it has one. */
  linkOf?(name: string): string;
}

/** Supervisors as boxes, actors as cards, and wires with their reads a second. */
export function Picture({ top, wires, ...drawing }: Drawing & { top: Branch; wires: Wire[] }) {
  const [frame, { boxes }] = useMeasured();
  const rateOf = (name: string) => drawing.health?.actors[name]?.out ?? 0;
  const routes = useMemo(() => {
    const receivers = [...new Set(wires.map(({ to }) => to))];
    const obstacles = [...boxes.values()];
    return wires.flatMap(({ from, to }) => {
      const [start, end] = [boxes.get(from), boxes.get(to)];
      return start && end
        ? [{ from, to, start, d: routeWire(start, end, obstacles, receivers.indexOf(to)) }]
        : [];
    });
  }, [boxes, JSON.stringify(wires)]);
  // Wires share stretches. Pointing at a card, or tabbing to it, tells its own from the rest.
  const [pointedAt, setPointedAt] = useState<string>();
  const note = ({ target }: Event) =>
    setPointedAt((target as Element).closest<HTMLElement>(".card")?.dataset.box);
  const forget = () => setPointedAt(undefined);
  const senders = new Map(routes.map(({ from, start }) => [from, start]));

  return (
    <div
      class="drawing tree"
      ref={frame}
      onPointerOver={note}
      onFocusIn={note}
      onPointerLeave={forget}
      onFocusOut={forget}
    >
      <Limb branch={top} {...drawing} />
      <svg class="lines" aria-hidden="true">
        <Arrowheads />
        {routes
          .toSorted((a, b) => Math.sign(rateOf(a.from)) - Math.sign(rateOf(b.from)))
          .map(({ from, to, d }) => (
            <path
              key={`${from} ${to}`}
              data-wire={`${from} ${to}`}
              class={rateOf(from) ? "wire lit" : "wire"}
              opacity={[undefined, from, to].includes(pointedAt) ? 1 : 0.15}
              d={d}
            />
          ))}
        {[...senders].map(([name, box]) => (
          <text key={name} class={rateOf(name) ? "lit" : ""} x={centreOf(box).x + 7} y={box.bottom + 15}>
            {figure(rateOf(name))}/s
          </text>
        ))}
      </svg>
    </div>
  );
}

function Limb({ branch: { actor, flows }, ...drawing }: Drawing & { branch: Branch }) {
  if (actor.kind !== "supervisor" && flows.length === 0) return <Card actor={actor} {...drawing} />;
  return (
    <div class={`supervisor ${toneOf(actor)}`}>
      <a class="tab" href={drawing.linkOf?.(actor.name)} data-box={actor.name}>
        <b>{actor.name}</b> {words(actor.state)}
        {actor.restarts > 0 && `, ${counted(actor.restarts, "restart")}`}
      </a>
      {flows.length === 0 && <span class="note">No actors yet</span>}
      {flows.map((rows) => (
        <div class="flow" key={rows[0]?.[0]?.actor.name}>
          {rows.map((row, depth) => (
            <div class="rank" key={depth}>
              {row.map((child) => (
                <Limb key={child.actor.name} branch={child} {...drawing} />
              ))}
            </div>
          ))}
        </div>
      ))}
    </div>
  );
}

function Card({ actor, health, linkOf }: Drawing & { actor: Actor }) {
  const { name, type, state, restarts, lastCrash, from } = actor;
  const waiting = health?.actors[name]?.mailbox;
  return (
    <a class={`card ${toneOf(actor)}`} href={linkOf?.(name)} data-box={name}>
      <span class="names">
        <b>{name}</b> <small>{type}</small>
      </span>
      <State tone={toneOf(actor)}>{words(state)}</State>
      {from.length > 0 && <span class="unseen">Fed by {from.join(", ")}.</span>}
      {waiting && <small>{counted(waiting, "event")} waiting</small>}
      {restarts > 0 && <small>{counted(restarts, "restart")}</small>}
      {lastCrash && <small class="crash">Last crash: {lastCrash.reason}</small>}
    </a>
  );
}
