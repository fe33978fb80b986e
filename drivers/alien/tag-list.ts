import type { ReaderSink, Sighting } from "../reader.ts";

export type TagListSink = Pick<ReaderSink, "sighting" | "noise">;

/**
 * An entry in any of a tag list's formats. They are searched for, as a prompt or garbage may stand before one.
 * Each repeat is bounded, which keeps the search linear.
 */
const ENTRY = new RegExp(
  [
    /(?<text>Tag:(?:(?!Tag:|<Alien)[ -~]){0,512})/,
    /<Alien-RFID-Tag>(?<xml>(?:(?!<Alien-RFID-Tag>|Tag:).){0,2048}?)<\/Alien-RFID-Tag>/,
    /(?<unfinished><Alien-RFID-Tag>)/,
    /(?<=^|[\r\n\0>])(?<terse>[0-9A-F]{4}[0-9A-F ]{0,160}, ?\d{1,2}, ?\d{1,9})(?=$|[\r\n\0])/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "gis",
);

/** By lower-case key, under the names of the text format. */
type Entry = Map<string, string>;

const XML_KEYS = new Map([
  ["tagid", "tag"],
  ["discoverytime", "disc"],
  ["lastseentime", "last"],
  ["antenna", "ant"],
  ["readcount", "count"],
]);

/** Reads the tags in a reply or a notification, and passes over all other text. */
export function readTagList(reply: string, sink: TagListSink): void {
  for (const { groups = {} } of reply.matchAll(ENTRY)) {
    const { text, xml = "", terse } = groups;
    const sighting = sightingOf(text ? textEntry(text) : terse ? terseEntry(terse) : xmlEntry(xml));
    if (sighting) sink.sighting(sighting);
    else sink.noise("an entry of a tag list is cut short, or has no EPC");
  }
}

function textEntry(line: string): Entry {
  const entry: Entry = new Map();
  // Nothing but the comma shows that the EPC is whole.
  if (!line.includes(",")) return entry;
  for (const field of line.split(",")) {
    const colon = field.indexOf(":");
    if (colon > 0) entry.set(field.slice(0, colon).trim().toLowerCase(), field.slice(colon + 1).trim());
  }
  return entry;
}

function terseEntry(line: string): Entry {
  const [tag = "", ant = "", count = ""] = line.split(/, ?/);
  return new Map(Object.entries({ tag, ant, count }));
}

function xmlEntry(element: string): Entry {
  const entry: Entry = new Map();
  for (const [, name = "", value = ""] of element.toLowerCase().matchAll(/<(\w+)>([^<]*)<\/\1>/g)) {
    entry.set(XML_KEYS.get(name) ?? name, value.trim());
  }
  return entry;
}

function sightingOf(entry: Entry): Sighting | undefined {
  const hex = entry.get("tag")?.replaceAll(" ", "").toUpperCase() ?? "";
  if (!/^(?:[0-9A-F]{4}){1,32}$/.test(hex)) return undefined;
  const sighting: Sighting = { hex };
  const antenna = numberIn(entry.get("ant"), /^\d{1,2}$/);
  const count = numberIn(entry.get("count"), /^\d{1,9}$/);
  const strength = numberIn(entry.get("rssi"), /^-?\d{1,9}(\.\d{1,9})?$/);
  const readerTime = timeOf(entry.get("last")) ?? timeOf(entry.get("disc"));
  if (antenna !== undefined) sighting.antenna = antenna + 1;
  if (count) sighting.count = count;
  // Positive strengths are on a scale of Alien's own.
  if (strength && strength < 0) sighting.rssi = strength;
  else if (strength) sighting.props = { rssiRaw: strength };
  if (readerTime !== undefined) sighting.readerTime = readerTime;
  return sighting;
}

function numberIn(text: string | undefined, shape: RegExp): number | undefined {
  return text !== undefined && shape.test(text) ? Number(text) : undefined;
}

/** The reader gives its local time and no zone, so this takes it for UTC. */
function timeOf(text = ""): number | undefined {
  if (!/^\d{4}\/\d\d\/\d\d \d\d:\d\d:\d\d(\.\d{3})?$/.test(text)) return undefined;
  const ms = Date.parse(`${text.replaceAll("/", "-").replace(" ", "T")}Z`);
  return Number.isNaN(ms) ? undefined : ms;
}
