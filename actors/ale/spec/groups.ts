import { quote } from "../../../drivers/errors.ts";
import type { Read } from "../../kit/events.ts";
import type { ReportSpec } from "../model.ts";
import { epcGroupNamer, epcsOverlap, parseEpcPattern } from "./epc-patterns.ts";
import { EPC, fieldAt } from "./field.ts";
import { noPatterns } from "./filter.ts";
import type { Place } from "./problems.ts";
import { matchesUint, parseUintPattern, uintsOverlap } from "./uint-patterns.ts";

/** The name of a read's group, or nothing for the default group. */
export type Grouper = (read: Read) => string | undefined;

interface Language<Pattern> {
  parse(text: string): Pattern;
  overlap(a: Pattern, b: Pattern): boolean;
  grouper(text: string, pattern: Pattern): Grouper;
}

/** Nothing where the report is not grouped. */
export function compileGroups(place: Place, spec: ReportSpec["groupSpec"]): Grouper | undefined {
  const { patterns = [], fieldspec = EPC } = spec ?? {};
  const field = fieldAt(place, fieldspec, "every tag is in the default group");
  if (!field || patterns.length === 0) return undefined;
  if (field.datatype === "bits") return place.at("fieldspec").refuse(noPatterns(fieldspec.fieldname));
  if (field.datatype === "epc") {
    return disjointGroups(place.at("patterns"), patterns, {
      parse: parseEpcPattern,
      overlap: epcsOverlap,
      grouper(text, pattern) {
        const nameOf = epcGroupNamer(text, pattern);
        return (read) => {
          const tag = field.value(read);
          return tag && nameOf(tag);
        };
      },
    });
  }
  return disjointGroups(place.at("patterns"), patterns, {
    parse: (text) => parseUintPattern(text, field.format),
    overlap: uintsOverlap,
    grouper: (text, pattern) => (read) => {
      const value = field.value(read);
      if (value === undefined || !matchesUint(pattern, value)) return undefined;
      return text === "X" ? field.text(read) : text;
    },
  });
}

function disjointGroups<Pattern>(place: Place, texts: string[], language: Language<Pattern>): Grouper {
  const groups: { text: string; pattern: Pattern; nameOf: Grouper }[] = [];
  for (const [index, text] of texts.map((each) => each.trim()).entries()) {
    const pattern = place.at(index).attempt(() => language.parse(text));
    if (pattern === undefined) continue;
    const rival = groups.find((group) => language.overlap(group.pattern, pattern));
    if (rival)
      place.at(index).refuse(`${quote(text)} overlaps ${quote(rival.text)}. A tag may fit only one group.`);
    groups.push({ text, pattern, nameOf: language.grouper(text, pattern) });
  }
  return (read) => {
    for (const { nameOf } of groups) {
      const name = nameOf(read);
      if (name !== undefined) return name;
    }
    return undefined;
  };
}
