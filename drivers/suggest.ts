import { quote } from "./errors.ts";

const LONGEST_WORD = 80;
const MOST_LISTED = 12;

/** Edits between two words, where swapping neighbours is one edit. */
function distance(a: string, b: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, column) => column);
  const cell = (row: number[], column: number) => row[column] ?? Number.POSITIVE_INFINITY;
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const replace = cell(previous, j - 1) + (a[i - 1] === b[j - 1] ? 0 : 1);
      const swap = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? cell(older, j - 2) + 1 : replace;
      row.push(Math.min(replace, swap, cell(previous, j) + 1, cell(row, j - 1) + 1));
    }
    [older, previous] = [previous, row];
  }
  return cell(previous, b.length);
}

function bare(word: string): string {
  return word.toLowerCase().replace(/[\s_-]/g, "");
}

/** The choice that `word` is most likely a slip for. */
export function closest(word: string, choices: readonly string[]): string | undefined {
  if (word.length > LONGEST_WORD) return undefined;
  const typed = bare(word);
  let best: string | undefined;
  let allowed = Math.min(3, Math.floor(typed.length / 3));
  for (const choice of choices) {
    const candidate = bare(choice);
    if (Math.abs(candidate.length - typed.length) > allowed) continue;
    const edits = distance(typed, candidate);
    if (edits <= allowed) [best, allowed] = [choice, edits - 1];
  }
  return best;
}

/** Such as "a, b or c". */
export function either(words: readonly string[]): string {
  if (words.length > MOST_LISTED * 3) return `${words.slice(0, MOST_LISTED).join(", ")} or another`;
  return words.length < 2 ? words.join("") : `${words.slice(0, -1).join(", ")} or ${words.at(-1)}`;
}

/** The remedy for a word that is not among the choices. */
export function suggest(word: string, choices: readonly string[]): string {
  const partial = word.length < 3 ? [] : choices.filter((choice) => bare(choice).includes(bare(word)));
  const meant = closest(word, choices) ?? (partial.length === 1 ? partial[0] : undefined);
  if (meant !== undefined) return `Did you mean ${quote(meant)}?`;
  return choices.length === 0 ? "Remove it." : `Use ${either(choices)}.`;
}
