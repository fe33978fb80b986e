import { quote } from "../../drivers/errors.ts";
import { closest, suggest } from "../../drivers/suggest.ts";
import type { Path, Problems } from "./problems.ts";
import type { Entry, Mapping } from "./values.ts";

/**
 * Reports the keys that are not `known`, and returns the map without them. A misspelt key is taken for the
 * one that was meant, so that it is not also reported as missing. `what` is such as "a section".
 */
export function checkKeys(
  map: Mapping,
  known: readonly string[],
  what: string,
  path: Path,
  problems: Pick<Problems, "add">,
): Mapping {
  const given = new Set(map.entries.map(({ key }) => key));
  const entries = map.entries.flatMap((entry, index): Entry[] => {
    if (known.includes(entry.key)) return [entry];
    const absent = known.filter((key) => !given.has(key));
    const [typed = "", glued] = entry.key.split(/[:=]/, 2);
    const meant = closest(typed, absent);
    const bare = entry.value.kind === "empty";
    if (glued !== undefined) {
      // The rest of such a key is a value, and may be a secret.
      problems.add(entry, path, `${quote(typed)} runs into its value. Put a colon and a space after it.`);
    } else if (bare && !meant && map.entries[index - 1]?.line === entry.line) {
      problems.add(
        entry,
        path,
        "A comma ends the value before this. Put that value in quotes, or a list in [ ].",
      );
    } else {
      problems.add(entry, path, `${quote(typed)} is not ${what}. ${suggest(typed, meant ? [meant] : known)}`);
    }
    if (meant === undefined) return [];
    given.add(meant);
    const value = bare ? { ...entry.value, kind: "broken" as const } : entry.value;
    return [{ ...entry, key: meant, value }];
  });
  return { ...map, entries, incomplete: map.incomplete || entries.length < map.entries.length };
}
