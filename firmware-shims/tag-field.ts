import type { Sighting } from "../drivers/reader.ts";
import { Gen2Tag, type Mask, type TagFaults } from "./gen2-tag.ts";

export { Gen2Error, Gen2Tag, type Mask, pcOf, type TagFaults } from "./gen2-tag.ts";

/** An EPC in hex, or a whole sighting. The antenna is 1 unless given. */
export type ShimTag = string | Sighting;

export function sightingOf(tag: ShimTag): Sighting {
  return typeof tag === "string" ? { hex: tag } : tag;
}

const MOST_REMEMBERED = 10_000;

/**
 * The Gen2 tags in front of a simulated reader. A tag is known by the EPC and TID that it was given, so it keeps
 * its memory when it leaves and returns. It gets that memory only when first asked for, which keeps inventory cheap.
 */
export class TagField {
  readonly faults: TagFaults = {};
  #given: readonly Sighting[] = [];
  readonly #remembered = new Map<string, Gen2Tag>();

  constructor(tags: readonly ShimTag[] = []) {
    this.setTags(tags);
  }

  /** One EPC twice is one tag on two antennas, unless the TIDs differ. */
  setTags(tags: readonly ShimTag[]): void {
    this.#given = tags.map(sightingOf);
  }

  /** The living tags in view, each with its present EPC. `pc` may be absent: see `pcOf`. */
  sightings(): readonly Sighting[] {
    if (this.#remembered.size === 0) return this.#given;
    return this.#given.flatMap((given) => {
      const tag = this.#remembered.get(keyOf(given));
      if (!tag) return given;
      return tag.killed ? [] : { ...given, hex: tag.hex, pc: tag.pc };
    });
  }

  /** The living tags in view that match, on one antenna or on any, each with its sighting. */
  select(mask?: Mask, antenna?: number): { tag: Gen2Tag; sighting: Sighting }[] {
    return this.#given.flatMap((given) => {
      if (antenna !== undefined && antenna !== (given.antenna ?? 1)) return [];
      const tag = this.tagOf(given);
      if (tag.killed || (mask && !tag.matches(mask))) return [];
      return { tag, sighting: { ...given, hex: tag.hex, pc: tag.pc } };
    });
  }

  /** The first living tag in view whose whole EPC is now `hex`. */
  find(hex: string): Gen2Tag | undefined {
    return this.select().find(({ sighting }) => sighting.hex === hex.toUpperCase())?.tag;
  }

  /** A tag's memory, whether or not it is in view. */
  tagOf(given: Sighting): Gen2Tag {
    const key = keyOf(given);
    const tag = this.#remembered.get(key) ?? new Gen2Tag(given, this.faults);
    // Kept in order of use, so that the tag longest out of view is forgotten first.
    this.#remembered.delete(key);
    this.#remembered.set(key, tag);
    for (const oldest of this.#remembered.keys()) {
      if (this.#remembered.size <= MOST_REMEMBERED + this.#given.length) break;
      this.#remembered.delete(oldest);
    }
    return tag;
  }
}

function keyOf({ hex, tid = "" }: Sighting): string {
  return `${hex}/${tid}`.toUpperCase();
}
