// What PML has no field for, as a tag's XML data. docs/pml.md gives the layout.
import type { Sighting } from "../reader.ts";
import { childrenOf, textOf, type XmlNode } from "../xml/tree.ts";
import { isXmlText } from "../xml/write.ts";
import type { PmlData } from "./model.ts";

const NAMESPACE = "urn:readpoint:pml:1";

export const COMMANDS = {
  reads: "TAG_SEEN",
  view: "TAG_VIEW",
  arrived: "TAG_IN",
  departed: "TAG_OUT",
} as const;

type Props = NonNullable<Sighting["props"]>;

export type ReadData = Partial<Omit<Sighting, "id" | "pc">> & {
  reader?: string;
  firstSeen?: string;
  lastSeen?: string;
};

const ATTRIBUTES = [
  "hex",
  "reader",
  "antenna",
  "rssi",
  "count",
  "tid",
  "firstSeen",
  "lastSeen",
  "readerTime",
] as const;

/** JSON that XML holds letter for letter. */
export function jsonText(value: unknown): string {
  return JSON.stringify(value).replace(/[\uFFFE\uFFFF]/g, (bad) => `\\u${bad.charCodeAt(0).toString(16)}`);
}

export function packRead(read: ReadData): PmlData {
  const attributes = Object.fromEntries(
    ATTRIBUTES.map((name) => [name, read[name]?.toString() || undefined]),
  );
  const children = Object.entries(read.props ?? {})
    .filter(([, value]) => value !== undefined)
    .map(([name, value]): XmlNode => {
      const plain = typeof value === "string" && isXmlText(value);
      return {
        name: "Prop",
        namespace: NAMESPACE,
        attributes: { name, type: plain ? undefined : "json" },
        children: [plain ? value : jsonText(value)],
      };
    });
  return { xml: { name: "Read", namespace: NAMESPACE, attributes, children } };
}

/** Undefined for other people's data. A value that makes no sense is left out. */
export function unpackRead(data: PmlData | undefined): ReadData | undefined {
  if (!data || !("xml" in data) || data.xml.namespace !== NAMESPACE) return undefined;
  const { hex, reader, antenna, rssi, count, tid, readerTime } = data.xml.attributes ?? {};
  const props = childrenOf(data.xml, "Prop").map((prop) => [prop.attributes?.name ?? "", valueIn(prop)]);
  return {
    hex: matching(hex, HEX)?.toUpperCase(),
    reader,
    antenna: numberIn(antenna, COUNTING),
    rssi: numberIn(rssi, DECIMAL),
    count: numberIn(count, COUNTING),
    tid: matching(tid, HEX)?.toUpperCase(),
    readerTime: numberIn(readerTime, DECIMAL),
    props: Object.fromEntries(props),
  };
}

const HEX = /^[\da-f]{1,256}$/i;
const COUNTING = /^[1-9]\d{0,14}$/;
const DECIMAL = /^-?\d{1,16}(\.\d+)?$/;

function matching(text: string | undefined, form: RegExp): string | undefined {
  return text !== undefined && form.test(text) ? text : undefined;
}

function numberIn(text: string | undefined, form: RegExp): number | undefined {
  return matching(text, form) === undefined ? undefined : Number(text);
}

function valueIn(prop: XmlNode): Props[string] {
  const text = textOf(prop);
  if (prop.attributes?.type !== "json") return text;
  try {
    const value = JSON.parse(text);
    return typeof value === "object" ? text : value;
  } catch {
    return text;
  }
}
