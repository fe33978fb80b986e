import { quote } from "../../drivers/errors.ts";
import type { CheckContext, SettingProblem } from "../kit/define-actor.ts";
import type { Read } from "../kit/events.ts";
import { type Place, unknownReaders } from "./places.ts";

export type Zones = Record<string, Place[]>;

/** An antenna's own zone takes precedence over its reader's. */
export function zoneFinder(zones: Zones): (read: Read) => string | undefined {
  const readers = new Map<string, Map<number | undefined, string>>();
  for (const [zone, places] of Object.entries(zones)) {
    for (const { reader, antenna } of places) {
      readers.set(reader, (readers.get(reader) ?? new Map()).set(antenna, zone));
    }
  }
  return ({ reader, antenna }) => {
    const antennas = readers.get(reader);
    return antennas?.get(antenna) ?? antennas?.get(undefined);
  };
}

export function checkZones(zones: Zones, path: string[], context: CheckContext): SettingProblem[] {
  const problems: SettingProblem[] = [];
  const owners = new Map<string, string>();
  for (const [zone, places] of Object.entries(zones)) {
    problems.push(...unknownReaders(places, [...path, zone], context));
    for (const [index, { reader, antenna }] of places.entries()) {
      const place = antenna ? `${reader}:${antenna}` : reader;
      const owner = owners.get(place) ?? zone;
      owners.set(place, owner);
      if (owner === zone) continue;
      const message = `${quote(place)} is also in ${quote(owner)}. Leave it in one zone.`;
      problems.push({ path: [...path, zone, index], message });
    }
  }
  return problems;
}
