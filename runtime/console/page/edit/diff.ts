export interface DiffLine {
  /** `…` stands for unchanged lines that are left out. */
  mark: " " | "+" | "-" | "…";
  text: string;
}

const CONTEXT = 2;
/** Past this many pairs of lines, the changed stretch is shown as removed and added whole. */
const MOST_PAIRS = 4_000_000;

/** The lines that differ, with a few around each. */
export function diff(before: string, after: string): DiffLine[] {
  const lines = align(before.trimEnd().split("\n"), after.trimEnd().split("\n"));
  const isNear = (index: number) =>
    lines.slice(Math.max(0, index - CONTEXT), index + CONTEXT + 1).some(({ mark }) => mark !== " ");
  return lines.flatMap((line, index): DiffLine[] => {
    if (isNear(index)) return [line];
    return index === 0 || isNear(index - 1) ? [{ mark: "…", text: "" }] : [];
  });
}

function align(a: string[], b: string[]): DiffLine[] {
  let [head, tail] = [0, 0];
  const shorter = Math.min(a.length, b.length);
  while (head < shorter && a[head] === b[head]) head++;
  while (head + tail < shorter && a.at(-1 - tail) === b.at(-1 - tail)) tail++;
  const middle = byCommonLines(a.slice(head, a.length - tail), b.slice(head, b.length - tail));
  return [...marked(" ", a.slice(0, head)), ...middle, ...marked(" ", a.slice(a.length - tail))];
}

function marked(mark: DiffLine["mark"], lines: string[]): DiffLine[] {
  return lines.map((text) => ({ mark, text }));
}

/** By the longest common subsequence. */
function byCommonLines(a: string[], b: string[]): DiffLine[] {
  if (a.length * b.length > MOST_PAIRS) return [...marked("-", a), ...marked("+", b)];
  const width = b.length + 1;
  const table = new Uint16Array((a.length + 1) * width);
  const common = (i: number, j: number) => table[i * width + j] ?? 0;
  for (let i = a.length - 1; i >= 0; i--) {
    for (let j = b.length - 1; j >= 0; j--) {
      table[i * width + j] =
        a[i] === b[j] ? common(i + 1, j + 1) + 1 : Math.max(common(i + 1, j), common(i, j + 1));
    }
  }
  const lines: DiffLine[] = [];
  let [i, j] = [0, 0];
  while (i < a.length && j < b.length) {
    const mark = a[i] === b[j] ? " " : common(i + 1, j) >= common(i, j + 1) ? "-" : "+";
    lines.push({ mark, text: (mark === "+" ? b[j] : a[i]) ?? "" });
    if (mark !== "+") i++;
    if (mark !== "-") j++;
  }
  return [...lines, ...marked("-", a.slice(i)), ...marked("+", b.slice(j))];
}
