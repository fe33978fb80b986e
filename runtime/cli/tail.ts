import type { Read, WireEvent } from "../../actors/kit/events.ts";
import { monitoringOperations, type TailInput, type TailItem } from "../monitoring/operations.ts";
import { type FollowFlags, follow } from "./follow.ts";
import { printable, printableJson } from "./terminal.ts";

const SIDES = { in: "takes in", out: "emits", both: "takes in and emits" };

export default async function tail(actor: string, flags: FollowFlags & TailInput): Promise<void> {
  const { side, json } = flags;
  await follow<TailItem>(flags, {
    op: "tail",
    body: { actor, side },
    listen: (client, signal) =>
      client.listen(monitoringOperations.tailActor, { actor }, { side }, { signal }),
    show(item) {
      if ("tailing" in item) console.error(printable(`Showing what ${actor} ${SIDES[item.side]}.`));
      else console.log(json ? printableJson(item) : linesOf(item).map(printable).join("\n"));
    },
  });
}

function linesOf(item: Exclude<TailItem, { tailing: string }>): string[] {
  if ("skipped" in item) {
    const { events, reads } = item.skipped;
    return [`… ${events} events with ${reads} reads not shown. The actor lost none.`];
  }
  const { event, side, omitted } = item;
  const head = [String(event.time).slice(11, 23), side.padEnd(3), event.source, event.type].join("  ");
  const details = [...detailsOf(event), ...(omitted ? [`… and ${omitted} more`] : [])];
  return details.map((detail) => `${head}  ${detail}`);
}

function detailsOf(event: WireEvent): string[] {
  switch (event.type) {
    case "reads":
    case "view":
      return event.reads.length > 0 ? event.reads.map(described) : ["no tags"];
    case "delta":
      return [
        ...event.arrived.map((read) => `+ ${described(read)}`),
        ...event.departed.map((read) => `- ${described(read)}`),
      ];
    case "status":
      return [`${event.state}: ${event.detail}`];
    case "misc":
      return [`${event.name} ${JSON.stringify(event.data)}`];
    case "report":
      return [JSON.stringify(event.report)];
  }
}

function described({ id, hex, reader, antenna, rssi, count = 1 }: Read): string {
  const place = antenna === undefined ? reader : `${reader}/${antenna}`;
  return [id, hex, place, rssi !== undefined && `${rssi} dBm`, count > 1 && `×${count}`]
    .filter(Boolean)
    .join("  ");
}
