import { type Box, centreOf, overlap, type Point } from "../kit/measure.ts";

const CLEARANCE = 6;
const CORNER = 7;
/** Below a sender, this leaves room for its rate. */
const STEM = 23;
const APPROACH = 15;

/** A path from the bottom of one card to the top of another, in straight runs that pass between the rest. */
export function routeWire(from: Box, to: Box, obstacles: readonly Box[], lane: number): string {
  const start = { x: centreOf(from).x, y: from.bottom };
  const end = { x: centreOf(to).x, y: to.top - 1 };
  const leave = start.y + STEM;
  // A supervisor's name stands just above its first row, and the last run passes over it.
  const name = obstacles.find((box) => overlap(box, { ...to, top: end.y - STEM, bottom: end.y - 1 }));
  const arrive = (name?.top ?? end.y) - APPROACH - 5 * (lane % 2);
  const [top, bottom] = [Math.min(leave, arrive), Math.max(leave, arrive)];
  const between = obstacles.filter((box) => box.bottom > top && box.top < bottom);
  const isFree = (x: number) =>
    !between.some((box) => overlap(box, { left: x, right: x, top, bottom }, CLEARANCE - 1));
  const detour = (x: number) => Math.abs(x - start.x) + Math.abs(x - end.x);
  const beside = between.flatMap(({ left, right }) => [left - CLEARANCE, right + CLEARANCE]);
  const x = [start.x, end.x, ...beside.sort((a, b) => detour(a) - detour(b))].find(isFree) ?? start.x;
  if (Math.abs(start.x - end.x) < 2 && x === start.x) return `M${x} ${start.y}V${end.y}`;
  return rounded([
    start,
    { x: start.x, y: leave },
    { x, y: leave },
    { x, y: arrive },
    { x: end.x, y: arrive },
    end,
  ]);
}

function rounded(all: Point[]): string {
  const points = all.filter(({ x, y }, index) => x !== all[index - 1]?.x || y !== all[index - 1]?.y);
  const steps = points.map((point, index) => {
    const [before, after] = [points[index - 1], points[index + 1]];
    if (!before || !after) return `${before ? "L" : "M"}${point.x} ${point.y}`;
    return `L${towards(point, before)}Q${point.x} ${point.y} ${towards(point, after)}`;
  });
  return steps.join("");
}

function towards(from: Point, to: Point): string {
  const share = Math.min(0.5, CORNER / Math.hypot(to.x - from.x, to.y - from.y));
  return `${from.x + (to.x - from.x) * share} ${from.y + (to.y - from.y) * share}`;
}
