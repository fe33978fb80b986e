import type { Read, ReadsEvent } from "../kit/events.ts";
import type { Host } from "../kit/host.ts";
import { type Grouping, keyOf } from "./keys.ts";
import { LatestRead } from "./latest-read.ts";
import { type Member, Members, type Sighting } from "./members.ts";
import { type Entry, Recent } from "./recent.ts";
import { silence } from "./silence.ts";

export interface PresenceRules {
  lostAfter: number;
  cycles?: number | undefined;
  minReads: number;
  by: Grouping;
  maxTags: number;
}

/** A sighting as a hot swap hands it over. It depends on no setting. */
export interface SavedSighting {
  read: Read;
  /** Milliseconds, and cycles, since that read. */
  age: number;
  missed: number;
  reads: number;
  inView: boolean;
}

/** What one reader holds. */
interface Field {
  readonly reader: string;
  cycle: number;
  lastBatch: number;
  /** Sightings by tag id, under the antenna's number, or under 0 where antennas are not told apart. */
  readonly lanes: Map<number, Recent<Sighting>>;
}

/** Which reader last saw which tag when, and so which tags are in view. */
export class Presence {
  readonly members: Members;
  readonly #fields = new Map<string, Field>();
  readonly #rules: PresenceRules;
  readonly #host: Host;
  #batches = 0;

  constructor(rules: PresenceRules, host: Host, saved?: SavedSighting[]) {
    this.#rules = rules;
    this.#host = host;
    this.members = new Members(host);
    this.#restore(saved);
  }

  /** Returns how many reads found no room. */
  absorb(batch: ReadsEvent): number {
    const now = this.#host.clock.now();
    this.#batches++;
    let field = this.#beginCycle(batch.reads[0]?.reader ?? batch.source);
    let dropped = 0;
    for (const read of batch.reads) {
      if (read.reader !== field.reader) field = this.#beginCycle(read.reader);
      const member = this.#sight(field, read, now, this.#rules.maxTags)?.member;
      if (!member) dropped++;
      else if (member.firstView === undefined) this.#countTowardsView(member, read);
    }
    if (this.#rules.cycles !== undefined) this.#sweep((field, entry) => this.#missedTooOften(field, entry));
    return dropped;
  }

  /** Lets go of the tags that were lost by `now`. */
  expire(now: number): void {
    this.#sweep(
      (field, entry) =>
        this.#missedTooOften(field, entry) ||
        silence(this.#host, field.reader, entry.at, now) >= this.#rules.lostAfter,
    );
  }

  /** The earliest time at which a tag could be lost. */
  get due(): number {
    let earliest = Number.POSITIVE_INFINITY;
    for (const { reader, lanes } of this.#fields.values()) {
      const since = this.#host.coverage(reader)?.since ?? Number.NEGATIVE_INFINITY;
      for (const { oldest } of lanes.values()) {
        if (oldest) earliest = Math.min(earliest, Math.max(oldest.at, since));
      }
    }
    return earliest + this.#rules.lostAfter;
  }

  save(): SavedSighting[] {
    const now = this.#host.clock.now();
    return [...this.#fields.values()].flatMap((field) =>
      [...field.lanes.values()]
        .flatMap((lane) => [...lane])
        .map(({ at, value: { latest, cycle, member } }) => ({
          read: latest.get(),
          age: now - at,
          missed: field.cycle - cycle,
          reads: member.reads,
          inView: member.firstView !== undefined,
        })),
    );
  }

  #restore(saved: SavedSighting[] | undefined): void {
    const now = this.#host.clock.now();
    const rows = new Map(this.members.stored());
    const sightings =
      saved?.toSorted((a, b) => b.age - a.age) ??
      [...rows.values()].map((read) => ({ read, age: 0, missed: 0, reads: 0, inView: true }));
    const inView = new Set<Member>();
    for (const old of sightings) {
      // A lowered limit keeps new tags out. It makes none depart.
      const sighting = this.#sight(this.#fieldOf(old.read.reader), old.read, now - old.age, Infinity);
      if (!sighting) continue;
      sighting.cycle = -old.missed;
      sighting.member.reads = Math.max(sighting.member.reads, old.reads);
      if (old.inView || old.reads >= this.#rules.minReads) inView.add(sighting.member);
    }
    for (const member of inView) this.members.admit(member, rows.get(member.key));
    for (const key of rows.keys()) this.members.discardIfStale(key);
  }

  #fieldOf(reader: string): Field {
    let field = this.#fields.get(reader);
    if (!field) {
      field = { reader, cycle: 0, lastBatch: 0, lanes: new Map() };
      this.#fields.set(reader, field);
    }
    return field;
  }

  #beginCycle(reader: string): Field {
    const field = this.#fieldOf(reader);
    if (field.lastBatch !== this.#batches) field.cycle++;
    field.lastBatch = this.#batches;
    return field;
  }

  #sight(field: Field, read: Read, now: number, room: number): Sighting | undefined {
    const antenna = this.#rules.by === "antenna" ? (read.antenna ?? 0) : 0;
    let lane = field.lanes.get(antenna);
    if (!lane) {
      lane = new Recent();
      field.lanes.set(antenna, lane);
    }
    const entry = lane.get(read.id);
    if (entry) {
      lane.touch(entry, now);
      entry.value.cycle = field.cycle;
      entry.value.latest.set(read);
      entry.value.member.latest = entry.value.latest;
      return entry.value;
    }
    const key = keyOf(read, this.#rules.by);
    let member = this.members.get(key);
    if (!member && this.members.size >= room) return undefined;
    const latest = new LatestRead(read);
    member ??= this.members.add(key, latest);
    const sighting = { member, latest, cycle: field.cycle };
    member.latest = latest;
    member.sightings.push(sighting);
    lane.add(read.id, sighting, now);
    return sighting;
  }

  #countTowardsView(member: Member, read: Read): void {
    member.reads += read.count || 1;
    if (member.reads >= this.#rules.minReads) this.members.admit(member);
  }

  #missedTooOften(field: Field, { value }: Entry<Sighting>): boolean {
    return field.cycle - value.cycle >= (this.#rules.cycles ?? Number.POSITIVE_INFINITY);
  }

  #sweep(isLost: (field: Field, entry: Entry<Sighting>) => boolean): void {
    for (const field of this.#fields.values()) {
      for (const lane of field.lanes.values()) {
        for (let entry = lane.oldest; entry && isLost(field, entry); entry = lane.oldest) {
          if (this.members.awaitsView(entry.value.member)) break;
          lane.delete(entry);
          this.members.release(entry.value);
        }
      }
    }
  }
}
