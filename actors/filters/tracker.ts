import type { Read } from "../kit/events.ts";
import type { Host } from "../kit/host.ts";
import { Recent } from "./recent.ts";
import { silence } from "./silence.ts";
import { newTrack, observe, type Signal, type Track, type TrackRules } from "./track.ts";
import { type Zones, zoneFinder } from "./zones.ts";

export interface Change {
  arrived: Read[];
  departed: Read[];
}

/** What a filter makes of tags among zones. It adds what it has to report to `change`. */
export interface Policy extends TrackRules {
  zones: Zones;
  maxTags: number;
  /** A read came from the zone that holds the tag. */
  held(track: Track, holder: Signal, change: Change): void;
  lost(track: Track, holder: Signal, change: Change): void;
  /** The filter is about to stop. */
  draining?(track: Track, holder: Signal, change: Change): void;
  /** The tracks to start with, when no hot swap hands any over. */
  restore?(): SavedTracks;
}

/** Oldest first. The times are those of the clock that showed `now`. */
export interface SavedTracks {
  now: number;
  tracks: (Omit<Track, "holder"> & { id: string; at: number; zone: string | undefined })[];
}

/** Follows every tag among the zones, and emits what the policy reports as deltas. */
export class Tracker {
  readonly policy: Policy;
  readonly tracks = new Recent<Track>();
  readonly #host: Host;
  readonly #zoneOf: (read: Read) => string | undefined;
  #change: Change = { arrived: [], departed: [] };

  constructor(policy: Policy, host: Host, saved = policy.restore?.()) {
    this.policy = policy;
    this.#host = host;
    this.#zoneOf = zoneFinder(policy.zones);
    if (saved) this.#restore(saved);
  }

  /** Returns how many reads found no room. */
  absorb(reads: Read[]): number {
    const now = this.#host.clock.now();
    let dropped = 0;
    for (const read of reads) {
      const zone = this.#zoneOf(read);
      if (zone === undefined) this.#host.filtered(read, "in no zone");
      else if (!this.#follow(read, zone, now)) dropped++;
    }
    this.#flush();
    return dropped;
  }

  /** Lets go of the tags that were lost by `now`. */
  expire(now: number): void {
    const { lostAfter } = this.policy;
    for (const entry of this.tracks) {
      if (now - entry.at < lostAfter) break;
      const { holder } = entry.value;
      if (holder && silence(this.#host, holder.read.reader, entry.at, now) < lostAfter) continue;
      this.tracks.delete(entry);
      if (holder) this.policy.lost(entry.value, holder, this.#change);
    }
    this.#host.gauge("tags", this.tracks.size);
    this.#flush();
  }

  drain(): void {
    for (const { value: track } of this.tracks) {
      if (track.holder) this.policy.draining?.(track, track.holder, this.#change);
    }
    this.#flush();
  }

  save(): SavedTracks {
    const tracks = Array.from(this.tracks, ({ key, at, value: { holder, ...track } }) => ({
      ...track,
      id: key,
      at,
      zone: holder?.zone,
    }));
    return { now: this.#host.clock.now(), tracks };
  }

  #restore({ now, tracks }: SavedTracks): void {
    const shift = this.#host.clock.now() - now;
    for (const { id, at, zone, since, reported, ...old } of tracks) {
      const signals = old.signals.map((signal) => ({ ...signal, at: signal.at + shift }));
      const holder = signals.find((signal) => signal.zone === zone);
      this.tracks.add(id, { signals, holder, since: since + shift, reported }, at + shift);
    }
  }

  #follow(read: Read, zone: string, now: number): boolean {
    let entry = this.tracks.get(read.id);
    if (entry) this.tracks.touch(entry, now);
    else if (this.tracks.size >= this.policy.maxTags) return false;
    else entry = this.tracks.add(read.id, newTrack(), now);
    const track = entry.value;
    observe(track, zone, read, now, this.policy);
    if (track.holder?.zone === zone) this.policy.held(track, track.holder, this.#change);
    return true;
  }

  #flush(): void {
    const change = this.#change;
    if (change.arrived.length + change.departed.length === 0) return;
    this.#change = { arrived: [], departed: [] };
    this.#host.emit({ type: "delta", ...change });
  }
}
