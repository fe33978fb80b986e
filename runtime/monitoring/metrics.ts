// Prometheus's text format, version 0.0.4.
import type { ActorStatus } from "../../actors/kit/host.ts";
import { type Health, isTroubled, type OutboxFigures } from "../../actors/kit/reports.ts";
import { HUB_OUTBOX } from "../../actors/kit/storage.ts";

export const METRICS_TYPE = "text/plain; version=0.0.4; charset=utf-8";

type Sample = [labels: Record<string, string>, value: number | boolean | undefined];
/** A name that ends in `_total` is a counter. */
type Family = [name: string, help: string, samples: Sample[] | Sample[1]];

/** The counters that the runtime keeps for every actor. Those that an actor keeps itself go by a label. */
const COMMON_COUNTERS: Record<string, [name: string, help: string]> = {
  eventsIn: ["events_in", "Events taken from the mailbox."],
  eventsOut: ["events_out", "Events emitted."],
  readsIn: ["reads_in", "Reads in the events taken."],
  readsOut: ["reads_out", "Reads in the events emitted."],
  readsFiltered: ["reads_filtered", "Reads held back on purpose."],
  eventsDropped: ["events_dropped", "Events lost to a full mailbox."],
  readsDropped: ["reads_dropped", "Reads lost to a full mailbox."],
  eventsSetAside: ["events_set_aside", "Events set aside because they crashed the actor."],
  crashes: ["crashes", "Crashes."],
};

export function metricsOf(id: string, health: Health, actors: ActorStatus[]): string {
  return [...ofProcess(id, health), ...ofOutboxes(health), ...ofActors(actors)].map(written).join("");
}

function ofProcess(id: string, health: Health): Family[] {
  const { revision = "", memory, eventLoop, disk, clock } = health;
  return [
    ["info", "Which gateway or hub this is, and the revision that it runs.", [[{ id, revision }, 1]]],
    ["uptime_seconds", "Time since the start.", health.uptime],
    ["troubled_actors", "Actors that have a fault or are being restarted.", health.troubled],
    ["reads_total", "Reads from all readers.", health.reads.total],
    ["store_fault", "1 while the store has a fault.", health.storeFault !== undefined],
    ["memory_resident_bytes", "The process's resident memory.", memory.rss],
    ["memory_heap_bytes", "The main thread's heap in use.", memory.heap],
    ["memory_available_bytes", "Memory that the machine has to spare.", memory.available],
    [
      "event_loop_lag_seconds",
      "The latest that a timer fired in the last minute or two.",
      eventLoop.lag / 1000,
    ],
    ["event_loop_busy_ratio", "The share of time in which the event loop was at work.", eventLoop.busy],
    ["disk_free_bytes", "Free space where the data folder is.", disk?.free],
    ["disk_size_bytes", "All space where the data folder is.", disk?.total],
    ["temperature_celsius", "The processor's temperature.", health.temperature],
    ["clock_synchronised", "1 once a time server has set the clock.", clock.synchronised],
    ["clock_steps_total", "Jumps of the wall clock by a second or more.", clock.steps],
  ];
}

function ofOutboxes({ outbox, outboxes }: Health): Family[] {
  const all = Object.entries({ ...(outbox && { [HUB_OUTBOX]: outbox }), ...outboxes });
  const each = (value: (figures: OutboxFigures) => number | undefined): Sample[] =>
    all.map(([name, figures]) => [{ outbox: name }, value(figures)]);
  const queuedAt = each(({ oldest }) => (oldest === undefined ? undefined : Date.parse(oldest) / 1000));
  return [
    ["outbox_waiting_events", "Events not yet acknowledged.", each(({ waiting }) => waiting)],
    ["outbox_waiting_bytes", "Their size.", each(({ bytes }) => bytes)],
    ["outbox_oldest_timestamp_seconds", "When the oldest of them was queued.", queuedAt],
    ["outbox_dropped_total", "Events given up to stay within the limit.", each(({ dropped }) => dropped)],
    [
      "outbox_set_aside_total",
      "Events that the receiver refused for good.",
      each(({ setAside }) => setAside),
    ],
  ];
}

function ofActors(actors: ActorStatus[]): Family[] {
  const each = (value: (actor: ActorStatus) => Sample[1]): Sample[] =>
    actors.map((actor) => [{ actor: actor.name }, value(actor)]);
  const labelled = (labels: (actor: ActorStatus) => Sample[0]): Sample[] =>
    actors.map((actor) => [{ actor: actor.name, ...labels(actor) }, 1]);
  const own = (part: "counters" | "gauges"): Sample[] =>
    actors.flatMap((actor) =>
      Object.entries(actor[part])
        .filter(([name]) => part === "gauges" || !Object.hasOwn(COMMON_COUNTERS, name))
        .map(([name, value]): Sample => [{ actor: actor.name, name }, value]),
    );
  const common = Object.entries(COMMON_COUNTERS).map(
    ([counter, [name, help]]): Family => [
      `actor_${name}_total`,
      help,
      each(({ counters }) => counters[counter] ?? 0),
    ],
  );
  return [
    [
      "actor_info",
      "An actor's type and supervisor.",
      labelled(({ type, parent }) => ({ type, parent: parent ?? "" })),
    ],
    ["actor_state", "The state that an actor is in.", labelled(({ state }) => ({ state }))],
    ["actor_troubled", "1 while it has a fault or is being restarted.", each(isTroubled)],
    ["actor_restarts_total", "Restarts by its supervisor.", each(({ restarts }) => restarts)],
    ["actor_mailbox_events", "Events waiting for it.", each(({ mailbox }) => mailbox)],
    ...common,
    ["actor_counter_total", "What an actor counts itself.", own("counters")],
    ["actor_gauge", "What an actor measures itself.", own("gauges")],
  ];
}

function written([suffix, help, values]: Family): string {
  const name = `readpoint_${suffix}`;
  const samples: Sample[] = Array.isArray(values) ? values : [[{}, values]];
  const lines = samples
    .filter(([, value]) => value !== undefined)
    .map(([labels, value]) => `${name}${labelsOf(labels)} ${numeral(Number(value))}\n`);
  if (lines.length === 0) return "";
  const type = name.endsWith("_total") ? "counter" : "gauge";
  return `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n${lines.join("")}`;
}

function labelsOf(labels: Sample[0]): string {
  const escaped = (text: string): string => text.replace(/[\\"]/g, "\\$&").replaceAll("\n", "\\n");
  const pairs = Object.entries(labels).map(([name, value]) => `${name}="${escaped(value)}"`);
  return pairs.length > 0 ? `{${pairs.join(",")}}` : "";
}

function numeral(value: number): string {
  return String(value)
    .replace(/^Infinity/, "+Inf")
    .replace("-Infinity", "-Inf");
}
