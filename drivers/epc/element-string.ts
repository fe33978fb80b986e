import { quote } from "../errors.ts";
import { addElement, type Elements, lengthOfAi } from "./ais.ts";
import { invalid } from "./invalid.ts";

/** FNC1 as scanners send it (GS), and as people and GS1's own tools write it. */
const SEPARATORS = ["\x1d", "␝", "^"];

/** The bracketed form. A bracket within a value that could pass for an AI gets a backslash. */
export function elementString(elements: Elements): string {
  return [...elements].map(([ai, value]) => `(${ai})${value.replace(/\((?=\d{2,4}\))/g, "\\(")}`).join("");
}

export function parseElementString(text: string): Elements {
  const elements = new Map<string, string>();
  for (const [ai, value] of text.startsWith("(") ? bracketed(text) : scanned(text))
    addElement(elements, ai, value);
  return elements;
}

function* bracketed(text: string): Generator<[string, string]> {
  // No value holds a space, but labels print them between digits.
  const [before, ...parts] = text.replace(/\s/g, "").split(/(?<!\\)\((\d{2,4})\)/);
  if (before !== "") throw invalid("it must start with an application identifier, such as (01)");
  for (let at = 0; at < parts.length; at += 2) {
    yield [parts[at] ?? "", (parts[at + 1] ?? "").replaceAll("\\(", "(")];
  }
}

function* scanned(text: string): Generator<[string, string]> {
  const runs = SEPARATORS.reduce((pieces, mark) => pieces.flatMap((piece) => piece.split(mark)), [text]);
  for (let rest of runs) {
    while (rest !== "") {
      const ai = rest.slice(0, lengthOfAi(rest));
      if (!/^\d+$/.test(ai)) throw invalid(`${quote(rest)} does not start with an application identifier`);
      const end = ai.length + (predefinedLength(ai) ?? rest.length);
      yield [ai, rest.slice(ai.length, end)];
      rest = rest.slice(end);
    }
  }
}

/** Values of these AIs need no separator after them. All others do, even those of a fixed length. */
function predefinedLength(ai: string): number | undefined {
  if (ai === "00") return 18;
  if (ai === "01" || ai === "02") return 14;
  if (ai === "20") return 2;
  if (ai.startsWith("41")) return 13;
  return /^(1[1-9]|3[1-6])/.test(ai) ? 6 : undefined;
}
