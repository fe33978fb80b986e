// What `top` shows. What is wrong comes first, and is marked in words as well as colour.
import type { GatewayDetail, GatewaySummary } from "../../actors/hub/fleet/operations.ts";
import { troubleOf } from "../../actors/hub/fleet/summary.ts";
import { type Health, isTroubled } from "../../actors/kit/reports.ts";
import { branches, wiresOf } from "./draw-tree.ts";
import { aligned, printable } from "./terminal.ts";

/** Starts each line about something that is wrong. */
export const ALARM = "! ";
const CALM = "  ";

const LOW_DISK_BYTES = 100 * 2 ** 20;
/** Where a Pi starts to slow itself down. */
const HOT_CELSIUS = 80;
const LONG_LAG_MS = 1000;

export function gatewayScreen(gateway: GatewayDetail): string[] {
  const { id, health, actors, revision } = gateway;
  const tree = branches(actors);
  const rows = tree.map(([label, actor]) => {
    const figures = Object.hasOwn(health?.actors ?? {}, actor.name) ? health?.actors[actor.name] : {};
    const rates = gateway.online ? [figures?.in, figures?.out] : [0, 0];
    const numbers = [...rates, figures?.mailbox, figures?.dropped, actor.restarts].map(figure);
    return [label, actor.type, actor.state, ...numbers, wiresOf(actor)];
  });
  const heading = ["ACTOR", "TYPE", "STATE", "IN/S", "OUT/S", "MAILBOX", "DROPPED", "RESTARTS"];
  const marks = [CALM, ...tree.map(([, actor]) => (isTroubled(actor) ? ALARM : CALM))];
  return [
    joined(
      id,
      standingOf(gateway),
      revision && `revision ${revision}`,
      health && `up ${span(health.uptime)}`,
    ),
    ...(health ? [flowLine(health), machineLine(health)] : []),
    ...alarmsOf(gateway).map((alarm) => ALARM + printable(alarm)),
    "",
    ...aligned([heading, ...rows]).map((line, index) => marks[index] + line),
  ];
}

export function fleetScreen(gateways: GatewaySummary[]): string[] {
  if (gateways.length === 0) return ["No gateway has been heard of."];
  const isWrong = ({ online, faults }: GatewaySummary): boolean => !online || faults.length > 0;
  const wrong = gateways.filter(isWrong);
  const rows = [...wrong, ...gateways.filter((gateway) => !isWrong(gateway))].map((gateway) => {
    const { id, revision = "", rate, backlog, dropped, lastSeen = "", faults, troubled } = gateway;
    const [first] = faults;
    const more = troubled > 1 ? ` (and ${troubled - 1} more)` : "";
    const fault = first ? `${first.actor ?? "store"}: ${first.cause}${more}` : "";
    const numbers = [rate, backlog, dropped].map(figure);
    return [id, standingOf(gateway), revision, ...numbers, lastSeen.replace(/\.\d+Z$/, "Z"), fault];
  });
  const heading = ["GATEWAY", "STATE", "REVISION", "READS/S", "BACKLOG", "DROPPED", "LAST SEEN", "FAULT"];
  const online = gateways.filter((gateway) => gateway.online).length;
  return [
    `${online} of ${gateways.length} gateways online`,
    "",
    ...aligned([heading, ...rows]).map((line, row) => (row > 0 && row <= wrong.length ? ALARM : CALM) + line),
  ];
}

function standingOf({ online, reason }: GatewaySummary): string {
  return online ? "online" : `offline (${reason})`;
}

function alarmsOf({ online, lastSeen, health, actors, dropped, incomplete }: GatewayDetail): string[] {
  const { storeFault, disk, temperature = 0, eventLoop, clock } = health ?? {};
  const alarms = [
    !online && `It is offline. This is how it was when last heard${lastSeen ? `, at ${lastSeen}` : ""}.`,
    storeFault && `store: ${storeFault}`,
    ...actors.filter(isTroubled).map((actor) => `${actor.name}: ${troubleOf(actor)}`),
    dropped && `${dropped} events were dropped or set aside.`,
    disk && disk.free < LOW_DISK_BYTES && "The disk is nearly full.",
    temperature >= HOT_CELSIUS && "The processor is too hot.",
    eventLoop && eventLoop.lag >= LONG_LAG_MS && `The process stalled for ${eventLoop.lag} ms.`,
    clock?.synchronised === false && "The clock is not synchronised, so events may bear the wrong time.",
    incomplete && "Some of its reports were over a limit, and are missing here.",
  ];
  return alarms.filter((alarm) => typeof alarm === "string");
}

function flowLine({ reads, outbox, clock }: Health): string {
  return joined(
    `${reads.rate} reads/s`,
    outbox && `backlog ${outbox.waiting}${outbox.oldest ? ` since ${outbox.oldest}` : ""}`,
    clock.lastStep && `clock stepped by ${clock.lastStep.by} s at ${clock.lastStep.time}`,
  );
}

function machineLine({ memory, eventLoop, disk, temperature }: Health): string {
  return joined(
    `memory ${size(memory.rss)}`,
    `busy ${Math.round(eventLoop.busy * 100)}%`,
    `lag ${eventLoop.lag} ms`,
    disk && `disk ${size(disk.free)} free`,
    temperature !== undefined && `${temperature} °C`,
  );
}

function joined(...parts: unknown[]): string {
  return printable(parts.filter(Boolean).join("  "));
}

function figure(value: number | undefined): string {
  return value ? String(value) : "";
}

function size(bytes: number): string {
  return bytes < 2 ** 30 ? `${Math.round(bytes / 2 ** 20)} MiB` : `${(bytes / 2 ** 30).toFixed(1)} GiB`;
}

function span(seconds: number): string {
  if (seconds < 120) return `${seconds} s`;
  if (seconds < 7200) return `${Math.floor(seconds / 60)} min`;
  return seconds < 172_800 ? `${Math.floor(seconds / 3600)} h` : `${Math.floor(seconds / 86_400)} days`;
}
