import type { Sighting } from "../../drivers/reader.ts";

const MOST_LISTED = 6000;
const TEXT_FORMAT = "Tag:%i, Disc:%d %t, Last:%D %T, Count:%r, Ant:%a, Proto:%p";

interface Entry {
  sighting: Sighting;
  count: number;
  first: number;
  last: number;
}

/** What the reader found since the list was last fetched, by tag and antenna. */
export class TagList {
  readonly #entries = new Map<string, Entry>();

  add(sighting: Sighting, wall: number): void {
    const { hex, antenna = 1, count = 1, readerTime = wall } = sighting;
    const key = `${hex}/${antenna}`;
    const known = this.#entries.get(key);
    if (!known && this.#entries.size >= MOST_LISTED) return;
    this.#entries.set(key, {
      sighting,
      count: count + (known?.count ?? 0),
      first: known?.first ?? readerTime,
      last: readerTime,
    });
  }

  clear(): void {
    this.#entries.clear();
  }

  take(format = TEXT_FORMAT): string {
    const lines = [...this.#entries.values()].map((entry) => lineOf(entry, format));
    this.clear();
    return lines.join("\r\n") || "(No Tags)";
  }
}

function lineOf({ sighting, count, first, last }: Entry, format: string): string {
  const [d, t] = stampOf(first);
  const [D, T] = stampOf(last);
  const i = sighting.hex.toUpperCase().replace(/.{4}(?!$)/g, "$& ");
  const m = (sighting.rssi ?? 80).toFixed(1);
  const tokens: Record<string, unknown> = {
    i,
    d,
    t,
    D,
    T,
    r: count,
    a: (sighting.antenna ?? 1) - 1,
    p: 2,
    s: "999.000",
    m,
  };
  return format.replace(/%(.)/g, (whole, token: string) => String(tokens[token] ?? whole));
}

function stampOf(ms: number): string[] {
  return new Date(ms).toISOString().slice(0, 19).replaceAll("-", "/").split("T");
}
