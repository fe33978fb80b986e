import type { Read } from "../kit/events.ts";
import type { Host } from "../kit/host.ts";
import type { Table } from "../kit/storage.ts";
import type { LatestRead } from "./latest-read.ts";

/** A tag, or a tag at one reader or antenna, that is in view or on its way there. */
export interface Member {
  readonly key: string;
  /** That of the sighting that was last renewed. */
  latest: LatestRead;
  /** Counts up to `minReads`. */
  reads: number;
  /** One for each reader that holds it. */
  readonly sightings: Sighting[];
  /** The number of the first view to list it; absent while it has too few reads. */
  firstView: number | undefined;
  /** The reader that will answer for it after a restart. */
  storedReader: string | undefined;
}

export interface Sighting {
  readonly member: Member;
  readonly latest: LatestRead;
  /** The reader's cycle at that read. */
  cycle: number;
}

const FORMAT = 1;

/** Who is in view, in memory and on disk. */
export class Members {
  /** Whether the view differs from the one last taken. */
  changed: boolean;
  readonly #all = new Map<string, Member>();
  readonly #rows: Table<Read>;
  readonly #meta: Table<number>;
  #everStored: boolean;
  #viewsTaken = 0;

  constructor(host: Host) {
    this.#rows = host.table("members");
    this.#meta = host.table("meta");
    this.#everStored = this.#meta.get("format") !== undefined;
    // Even an empty view is told again: the last departure may not have got past the next actor.
    this.changed = this.#everStored;
  }

  get size(): number {
    return this.#all.size;
  }

  get(key: string): Member | undefined {
    return this.#all.get(key);
  }

  add(key: string, latest: LatestRead): Member {
    const member = { key, latest, reads: 0, sightings: [], firstView: undefined, storedReader: undefined };
    this.#all.set(key, member);
    return member;
  }

  stored(): [key: string, read: Read][] {
    return this.#rows.entries();
  }

  /** Puts a member in view. Its row may have outlived a restart, and is then left alone. */
  admit(member: Member, row?: Read): void {
    member.firstView = this.#viewsTaken + 1;
    this.changed = true;
    if (row && member.sightings.some(({ latest }) => latest.reader === row.reader))
      member.storedReader = row.reader;
    else this.#store(member);
  }

  /** Such a member must not leave yet, or nobody would learn that it came. */
  awaitsView(member: Member): boolean {
    return member.firstView !== undefined && member.firstView > this.#viewsTaken;
  }

  /** One reader has lost a tag. It leaves with the last. */
  release(sighting: Sighting): void {
    const { member } = sighting;
    member.sightings.splice(member.sightings.indexOf(sighting), 1);
    const [other] = member.sightings;
    if (other) {
      if (member.latest === sighting.latest) member.latest = other.latest;
      if (member.storedReader === sighting.latest.reader) this.#store(member);
      return;
    }
    this.#all.delete(member.key);
    if (member.firstView === undefined) return;
    this.#rows.delete(member.key);
    this.changed = true;
  }

  /** Deletes a row unless a member in view has its key, as after a change of `by`. */
  discardIfStale(key: string): void {
    if (this.#all.get(key)?.firstView === undefined) this.#rows.delete(key);
  }

  takeView(): Read[] {
    this.changed = false;
    this.#viewsTaken++;
    const reads: Read[] = [];
    for (const member of this.#all.values()) {
      if (member.firstView !== undefined) reads.push(member.latest.get());
    }
    return reads;
  }

  #store(member: Member): void {
    if (!this.#everStored) this.#meta.set("format", FORMAT);
    this.#everStored = true;
    this.#rows.set(member.key, member.latest.get());
    member.storedReader = member.latest.reader;
  }
}
