import { buildPml } from "../../drivers/pml/build.ts";
import type { PmlObservation } from "../../drivers/pml/model.ts";
import { COMMANDS, jsonText, packRead } from "../../drivers/pml/read-data.ts";
import type { Read, WireEvent } from "../kit/events.ts";

/** One PML Core document on one line, without a line feed. An empty delta has nothing to say. */
export function toPml(event: WireEvent): string | undefined {
  const observations = observationsOf(event);
  return observations.length > 0 ? buildPml({ id: event.source, observations }) : undefined;
}

function observationsOf(event: WireEvent): PmlObservation[] {
  const dateTime = event.time;
  const observe = (command: string, reads: Read[]): PmlObservation => ({
    dateTime,
    command,
    tags: reads.map((read) => ({ id: read.id, data: packRead(read) })),
  });
  switch (event.type) {
    case "reads":
    case "view":
      return [observe(COMMANDS[event.type], event.reads)];
    case "delta":
      return (["arrived", "departed"] as const)
        .filter((side) => event[side].length > 0)
        .map((side) => observe(COMMANDS[side], event[side]));
    default:
      return [{ dateTime, command: event.type.toUpperCase(), data: [{ text: jsonText(event) }] }];
  }
}
