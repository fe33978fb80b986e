import { type Box, centreOf, overlap, type Point } from "../kit/measure.ts";

/** How far a curve's handle lies to the side. None is straight, so the arrows of a pair part. */
const BENDS = [14, 45, -45, 80, -80, 130, -130, 190, -190, 260, -260, 340, -340, 440, -440];
const STEPS = 120;
const LETTER_WIDTH = 6.4;

function dot({ x, y }: Point): Box {
  return { left: x, right: x, top: y, bottom: y };
}

/** The points of the flattest curve from one box's edge to another's that crosses the fewest others. */
export function routeArrow(from: Box, to: Box, obstacles: readonly Box[], width: number): Point[] {
  const [a, b] = [centreOf(from), centreOf(to)];
  const length = Math.hypot(b.x - a.x, b.y - a.y) || 1;
  const others = obstacles.filter((box) => !overlap(box, from) && !overlap(box, to));
  let best = { cost: Number.POSITIVE_INFINITY, points: [] as Point[] };
  for (const bend of BENDS) {
    if (best.cost <= Math.abs(bend)) break;
    const handle = {
      x: (a.x + b.x) / 2 + (bend * (a.y - b.y)) / length,
      y: (a.y + b.y) / 2 + (bend * (b.x - a.x)) / length,
    };
    const points = Array.from({ length: STEPS }, (_, step) => along(a, handle, b, step / STEPS)).filter(
      (point) => !overlap(dot(point), from) && !overlap(dot(point), to, 1),
    );
    const hidden = points.filter((point) => others.some((box) => overlap(dot(point), box, 5)));
    const outside = points.filter(({ x, y }) => x < 0 || x > width || y < 0);
    const cost = Math.abs(bend) + 60 * hidden.length + 600 * outside.length;
    if (cost < best.cost) best = { cost, points };
  }
  return best.points;
}

function along(a: Point, handle: Point, b: Point, t: number): Point {
  const mix = (axis: "x" | "y") => (1 - t) ** 2 * a[axis] + 2 * t * (1 - t) * handle[axis] + t ** 2 * b[axis];
  return { x: mix("x"), y: mix("y") };
}

/** The place on a curve, nearest its middle, where a label covers nothing. */
export function placeLabel(
  text: string,
  curve: Point[],
  taken: readonly Box[],
  width: number,
): Box | undefined {
  const half = (text.length * LETTER_WIDTH) / 2;
  const offCentre = (index: number) => Math.abs(index - curve.length / 2);
  return curve
    .map(({ x, y }, index) => {
      const middle = Math.min(Math.max(x, half), width - half);
      return { index, left: middle - half, right: middle + half, top: y - 7, bottom: y + 7 };
    })
    .sort((a, b) => offCentre(a.index) - offCentre(b.index))
    .find((label) => !taken.some((box) => overlap(box, label, 2)));
}
