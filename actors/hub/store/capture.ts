// Events that come over HTTP, and the jobs that tell what became of them.
import { randomUUID } from "node:crypto";
import { quote } from "../../../drivers/errors.ts";
import type { ContextEntry } from "../events/context.ts";
import type { Vocabulary } from "../events/document.ts";
import { indexable } from "../events/identity.ts";
import { contentOf, eventIdsFor } from "../events/sameness.ts";
import type { EpcisEvent } from "../events/schema.ts";
import { among } from "./events/conditions.ts";
import { storedEvents } from "./events/read.ts";
import { definePart } from "./part.ts";
import type { Sql } from "./sql.ts";
import { saveVocabularies } from "./vocabularies.ts";

export const KEPT_JOBS = 10_000;
const KEPT_REFUSALS = 100;
const IDS_AT_ONCE = 500;

export type Behaviour = "rollback" | "proceed";

/** Why the event at an index of the document's list was not stored. */
export interface Refusal {
  index: number;
  cause: "invalid" | "conflict";
  detail: string;
}

export interface Capture {
  behaviour: Behaviour;
  context: ContextEntry[];
  entries: { index: number; event: EpcisEvent }[];
  /** The events that were not valid. */
  refusals: Refusal[];
  vocabularies: Vocabulary[];
}

/** A job is stored in the same commit as its events, so it is finished as soon as it exists. */
export interface Job {
  id: string;
  createdAt: number;
  finishedAt: number;
  behaviour: Behaviour;
  stored: number;
  repeats: number;
  refused: number;
  /** The first of the refusals. */
  refusals: Refusal[];
}

type Identified = EpcisEvent & { eventID: string };

export const capture = definePart({
  tables: ({ sequenceKey }) => `
    CREATE TABLE capture_jobs (number ${sequenceKey}, id TEXT NOT NULL UNIQUE, job TEXT NOT NULL);`,

  methods: ({ database, clock, write }) => ({
    capture({ behaviour, context, entries, refusals: invalid, vocabularies }: Capture): Promise<Job> {
      const createdAt = clock.wall();
      const idFor = eventIdsFor(context);
      const named = entries.map(({ index, event }) => ({
        index,
        event: { ...event, eventID: event.eventID ?? idFor(event) },
      }));
      return write(async (sql, append) => {
        const { fresh, repeats, conflicts } = await sift(sql, named, context);
        const refusals = [...invalid, ...conflicts].sort((a, b) => a.index - b.index);
        const kept = behaviour === "proceed" || refusals.length === 0;
        if (kept) await saveVocabularies(sql, vocabularies);
        const stored = await append(kept ? fresh.map((event) => ({ event, gateway: null, context })) : []);
        return saveJob(sql, {
          id: randomUUID(),
          createdAt,
          finishedAt: Math.max(createdAt, clock.wall()),
          behaviour,
          stored: stored.length,
          repeats,
          refused: refusals.length,
          refusals: refusals.slice(0, KEPT_REFUSALS),
        });
      });
    },

    /** Resolves to the event as it is stored, now or earlier, or to why it is not. */
    captureEvent: (given: EpcisEvent) =>
      write(async (sql, append): Promise<{ event: Identified; isNew: boolean } | Refusal> => {
        const event = { ...given, eventID: given.eventID ?? eventIdsFor([])(given) };
        const { fresh, conflicts } = await sift(sql, [{ index: 0, event }], []);
        if (conflicts[0]) return conflicts[0];
        await append(fresh.map((event) => ({ event, gateway: null })));
        const held = await storedEvents(sql, among("event_id", [indexable(event.eventID)]));
        const same = [...held.values()].find((it) => contentOf(it.event, it.inherited) === contentOf(event));
        return { event: { ...event, recordTime: same?.event.recordTime }, isNew: fresh.length > 0 };
      }),

    async findJob(id: string): Promise<Job | undefined> {
      const [row] = await database.query<{ job: string }>("SELECT job FROM capture_jobs WHERE id = ?", [id]);
      return row && JSON.parse(row.job);
    },

    /** The newest first. `before` is the `next` of the page before. */
    async listJobs({ before = Number.MAX_SAFE_INTEGER, limit }: { before?: number; limit: number }) {
      const rows = await database.query<{ number: number; job: string }>(
        "SELECT number, job FROM capture_jobs WHERE number < ? ORDER BY number DESC LIMIT ?",
        [before, limit + 1],
      );
      const jobs = rows.slice(0, limit).map(({ job }): Job => JSON.parse(job));
      return { jobs, next: rows[limit] && rows[limit - 1]?.number };
    },
  }),
});

/** Tells new events from repeats, and from those whose eventID belongs to another event. */
async function sift(sql: Sql, entries: { index: number; event: Identified }[], context: ContextEntry[]) {
  // An eventID has at most one event, and any number of error declarations.
  const held = new Map<string | undefined, { contents: Set<string>; hasOriginal: boolean }>();
  function hold(event: EpcisEvent, content: string): void {
    const under = held.get(event.eventID) ?? { contents: new Set(), hasOriginal: false };
    under.contents.add(content);
    under.hasOriginal ||= !event.errorDeclaration;
    held.set(event.eventID, under);
  }
  for (let start = 0; start < entries.length; start += IDS_AT_ONCE) {
    const ids = entries.slice(start, start + IDS_AT_ONCE).map(({ event }) => indexable(event.eventID));
    for (const { event, inherited } of (await storedEvents(sql, among("event_id", ids))).values()) {
      hold(event, contentOf(event, inherited));
    }
  }

  const fresh: Identified[] = [];
  const conflicts: Refusal[] = [];
  for (const { index, event } of entries) {
    const content = contentOf(event, context);
    const under = held.get(event.eventID);
    if (under?.contents.has(content)) continue;
    if (under?.hasOriginal && !event.errorDeclaration) {
      const detail = `The eventID ${quote(event.eventID)} belongs to a different event. Give this one its own.`;
      conflicts.push({ index, cause: "conflict", detail });
    } else {
      hold(event, content);
      fresh.push(event);
    }
  }
  return { fresh, conflicts, repeats: entries.length - fresh.length - conflicts.length };
}

async function saveJob(sql: Sql, job: Job): Promise<Job> {
  const [last] = await sql.query<{ number: number }>(
    "SELECT number FROM capture_jobs ORDER BY number DESC LIMIT 1",
  );
  const number = (last?.number ?? 0) + 1;
  await sql.query("INSERT INTO capture_jobs (number, id, job) VALUES (?, ?, ?)", [
    number,
    job.id,
    JSON.stringify(job),
  ]);
  await sql.query("DELETE FROM capture_jobs WHERE number <= ?", [number - KEPT_JOBS]);
  return job;
}
