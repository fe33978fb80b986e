// What a gateway says of itself. Readers check it against these schemas, and pass over fields they do not know.
import * as v from "valibot";

/** Of a fault or a crash's reason. A gateway cuts longer ones short. */
const LONGEST_CAUSE = 1000;

const name = v.pipe(v.string(), v.maxLength(1024));
const time = v.pipe(v.string(), v.maxLength(40));
const cause = v.pipe(v.string(), v.maxLength(LONGEST_CAUSE));
const amount = v.pipe(v.number(), v.finite(), v.minValue(0));
const version = v.literal(1);

export const presenceReport = v.object({
  state: v.picklist(["online", "offline"]),
  since: v.optional(time),
  reason: v.optional(name),
});

/** What changes seldom about an actor. Its figures are in `Health`. */
export const actorReport = v.object({
  version,
  name,
  type: name,
  kind: name,
  state: name,
  parent: v.nullable(name),
  /** Among its parent's children, from 0. */
  position: amount,
  restarts: amount,
  from: v.array(name),
  groups: v.array(name),
  fault: v.optional(cause),
  lastCrash: v.optional(v.object({ time, reason: cause })),
});

/** A figure that is zero is left out. */
const actorFigures = v.object({
  /** Reads a second. */
  in: v.optional(amount),
  out: v.optional(amount),
  /** Events waiting. */
  mailbox: v.optional(amount),
  /** Events lost to a full mailbox or set aside after a crash. */
  dropped: v.optional(amount),
});

const outboxFigures = v.object({
  waiting: amount,
  bytes: amount,
  oldest: v.optional(time),
  dropped: amount,
  setAside: amount,
});

/** Sizes are in bytes. What the machine cannot tell is absent. */
export const healthReport = v.object({
  version,
  time,
  /** Seconds. */
  uptime: amount,
  revision: v.optional(name),
  /** How many actors have a fault or are being restarted. */
  troubled: amount,
  /** Of all readers: since the start, and a second. */
  reads: v.object({ total: amount, rate: amount }),
  drops: v.object({ events: amount, reads: amount, setAside: amount }),
  /** Events waiting in all mailboxes. */
  mailbox: amount,
  /** The events on their way to the hub. */
  outbox: v.optional(outboxFigures),
  /** The actors' own outboxes, where they hold or have lost something. */
  outboxes: v.optional(v.record(name, outboxFigures)),
  storeFault: v.optional(cause),
  memory: v.object({ rss: amount, heap: amount, available: amount }),
  /** `lag` is in milliseconds, and `busy` from 0 to 1. */
  eventLoop: v.object({ lag: amount, busy: amount }),
  disk: v.optional(v.object({ free: amount, total: amount })),
  /** Degrees Celsius. */
  temperature: v.optional(v.number()),
  clock: v.object({
    synchronised: v.optional(v.boolean()),
    steps: amount,
    /** `by` is in seconds, and negative for a step back. */
    lastStep: v.optional(v.object({ time, by: v.number() })),
  }),
  actors: v.record(name, actorFigures),
});

export const crashReport = v.object({
  version,
  /** Rises by one with each crash of this data folder, so a gap or a repeat shows. */
  seq: amount,
  actor: name,
  supervisor: v.nullable(name),
  time,
  reason: cause,
  stack: v.optional(v.string()),
  event: v.optional(v.object({ type: name, source: name })),
  onProbation: v.boolean(),
});

export type ActorReport = v.InferOutput<typeof actorReport>;
export type ActorFigures = v.InferOutput<typeof actorFigures>;
export type OutboxFigures = v.InferOutput<typeof outboxFigures>;
export type Health = v.InferOutput<typeof healthReport>;
export type Crash = v.InferOutput<typeof crashReport>;

export function isTroubled({ fault, state }: { fault?: string; state: string }): boolean {
  return fault !== undefined || state === "restarting" || state === "coolingDown";
}

export function cutShort(text: string, longest = LONGEST_CAUSE): string {
  return text.length > longest ? `${text.slice(0, longest - 1)}…` : text;
}

/** An actor's name as one level of a topic. Names that users make up through ALE may hold anything. */
export function levelOf(actor: string): string {
  return actor.replace(/[%/+#\p{C}]/gu, (character) =>
    Buffer.from(character).toString("hex").toUpperCase().replace(/../g, "%$&"),
  );
}
