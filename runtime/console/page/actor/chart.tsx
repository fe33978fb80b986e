import { useMemo, useState } from "preact/hooks";
import type { ChartState, Statechart } from "../../../monitoring/operations.ts";
import { Arrowheads } from "../kit/arrowheads.tsx";
import { Table } from "../kit/layout.tsx";
import { centreOf, type Measured, useMeasured } from "../kit/measure.ts";
import { Empty } from "../kit/notice.tsx";
import { type Arrow, arrowsOf, causeOf, holds, rowsOf } from "./chart-shape.ts";
import { placeLabel, routeArrow } from "./route-arrow.ts";

/** The machine, drawn. The arrows out of the current or chosen state are lit, labelled and listed. */
export function Chart({ chart }: { chart: Statechart }) {
  const [frame, measured] = useMeasured();
  const [chosen, choose] = useState<string>();
  const [machine] = chart.states;
  if (!machine || chart.states.length === 1) return <Empty>Its machine has no states to show now.</Empty>;
  const focus = chosen === undefined ? chart.active : [chosen];
  const inFocus = (state: string) => focus.some((id) => holds(state, id));
  // A state may lead to a dozen of its own parts. They light up only when it is chosen itself.
  const isLit: ArrowsProps["isLit"] = ({ from, to }) => (holds(from, to) ? from === chosen : inFocus(from));
  const waysOut = chart.transitions.filter(({ from }) => inFocus(from));

  return (
    <>
      <div class="drawing chart" ref={frame}>
        <Inside
          state={machine}
          chart={chart}
          chosen={chosen}
          onChoose={(id) => choose(id === chosen ? undefined : id)}
        />
        <Arrows chart={chart} measured={measured} isLit={isLit} />
      </div>
      {waysOut.length > 0 && (
        <details>
          <summary>Transitions of {focus.at(-1)}</summary>
          <Table
            rows={waysOut}
            columns={{
              On: (way) => (way.event === undefined && way.delay === undefined ? "at once" : causeOf(way)),
              If: ({ guard }) => guard,
              Does: ({ actions }) => actions.join(", "),
              "Goes to": ({ to }) => to.join(", ") || "stays",
            }}
          />
        </details>
      )}
    </>
  );
}

interface InsideProps {
  state: ChartState;
  chart: Statechart;
  chosen?: string;
  onChoose(id: string): void;
}

function Inside({ state: parent, ...shared }: InsideProps) {
  const { chart, chosen, onChoose } = shared;
  function draw(state: ChartState) {
    const { id, type } = state;
    const nests = type === "compound" || type === "parallel";
    const name = (
      <button
        key={id}
        type="button"
        class={`${nests ? "tab" : `node ${type}`} ${id === parent.initial ? "initial" : ""}`}
        data-box={nests ? `${id} name` : id}
        aria-current={chart.active.includes(id)}
        aria-pressed={id === chosen}
        onClick={() => onChoose(id)}
      >
        {parent.id ? id.slice(parent.id.length + 1) : id}
      </button>
    );
    if (!nests) return name;
    return (
      <div key={id} class={parent.type === "parallel" ? "nest region" : "nest"} data-box={id}>
        {name}
        <Inside state={state} {...shared} />
      </div>
    );
  }
  return (
    <>
      {rowsOf(parent, chart).map((row, depth) => (
        <div class="rank" key={depth}>
          {row.map(draw)}
        </div>
      ))}
    </>
  );
}

interface ArrowsProps {
  chart: Statechart;
  measured: Measured;
  isLit(arrow: Pick<Arrow, "from" | "to">): boolean;
}

function Arrows({ chart, measured, isLit }: ArrowsProps) {
  const { boxes, width } = measured;
  const solid = [...boxes].filter(([id]) => !chart.states.some(({ parent }) => parent === id));
  const taken = solid.map(([, box]) => box);
  const curves = useMemo(
    () =>
      arrowsOf(chart).flatMap((arrow) => {
        // An arrow from a state to a part of it starts at the state's name.
        const from = boxes.get(holds(arrow.from, arrow.to) ? `${arrow.from} name` : arrow.from);
        const to = boxes.get(arrow.to);
        if (!from || !to) return [];
        const points = routeArrow(from, to, taken, width);
        const d = points
          .map(({ x, y }, index) => `${index ? "L" : "M"}${x.toFixed(1)} ${y.toFixed(1)}`)
          .join("");
        return [{ ...arrow, points, d }];
      }),
    [measured],
  );
  const lit = curves.filter(isLit);
  const labels = lit.flatMap(({ causes: [first, ...more], points }) => {
    const text = more.length > 0 ? `${first} +${more.length}` : `${first}`;
    const box = placeLabel(text, points, taken, width);
    if (box) taken.push(box);
    return box ? [{ text, ...centreOf(box) }] : [];
  });

  return (
    <svg class="lines" aria-hidden="true">
      <Arrowheads />
      {[...curves.filter((curve) => !lit.includes(curve)), ...lit].map(({ from, to, d }) => (
        <path key={`${from} ${to}`} class={isLit({ from, to }) ? "wire lit" : "wire"} d={d} />
      ))}
      {labels.map(({ text, x, y }) => (
        <text key={`${x} ${y}`} class="lit" x={x} y={y + 4}>
          {text}
        </text>
      ))}
    </svg>
  );
}
