// Inputs past a stated limit, or as costly as can be just within it, and the refusal that each must get.
import { deflateRawSync } from "node:zlib";
import { encodeCbor } from "../../drivers/cbor.ts";

const MIB = 2 ** 20;
const fill = (piece, bytes) => piece.repeat(Math.floor(bytes / piece.length));
const nest = (open, close, times) => open.repeat(times) + close.repeat(times);
const numbered = (count, piece) => Array.from({ length: count }, (_, n) => piece(n)).join("");

const HEAD = "version: 1\nid: a\n";
const ALIASES = numbered(20, (n) => `a${n + 1}: &a${n + 1} [${fill(`*a${n},`, 40)}]\n`);
const ENTITIES = numbered(20, (n) => `<!ENTITY e${n + 1} "${fill(`&e${n};`, 50)}">`);
const LAUGHS = `<!DOCTYPE a [<!ENTITY e0 "ha">${ENTITIES}]><a>&e20;</a>`;
const LOOKUP = `${HEAD}actors:
  door: { type: reader.line, at: "tcp://127.0.0.1:1" }
  stock: { type: filter.annotate, from: [door], file: stock.csv }`;
const envelope = (body) =>
  `<e:Envelope xmlns:e="http://schemas.xmlsoap.org/soap/envelope/"><e:Body>${body}</e:Body></e:Envelope>`;
const epcis = (events) =>
  `{"@context":["https://ref.gs1.org/standards/epcis/epcis-context.jsonld"],"creationDate":"2026-01-01T00:00:00Z","type":"EPCISDocument","schemaVersion":"2.0","epcisBody":{"eventList":[${events}]}}`;
const batch = (body) => encodeCbor([1, "dock-9", "outbox", 1, deflateRawSync(body)]);
const cborNest = (bytes) => Buffer.alloc(bytes, 0x81);
const CBOR_BILLIONS = Buffer.from([0x9a, 0xff, 0xff, 0xff, 0xff]);
const CBOR_MILLION = Buffer.from("9a000f4240", "hex");
const llrpHeader = (length) => Buffer.from(`043d${length.toString(16).padStart(8, "0")}00000001`, "hex");

/** By the door that they come through: [what, a function that makes it, the refusal]. */
export const OVERSIZED = {
  tree: [
    ["64 MiB", () => HEAD + fill("# a comment\n", 64 * MIB), /MiB|bytes/],
    ["half a million brackets", () => `${HEAD}actors: ${nest("[", "]", 500_000)}`, /nest|deep/],
    ["half a million values", () => `${HEAD}actors: [${fill("1,", 1_000_000)}]`, /values/],
    ["aliases of aliases", () => `${HEAD}a0: &a0 [1]\n${ALIASES}`, /values|alias/],
    [
      "1,001 actors",
      () =>
        `${HEAD}actors:\n${numbered(1001, (n) => `  a${n}: { type: reader.line, at: "tcp://127.0.0.1:${n + 1}" }\n`)}`,
      /1,?000/,
    ],
  ],
  csv: [
    ["64 MiB", () => fill("epc,a\n", 64 * MIB), /MiB|bytes/],
    ["a million rows", () => `epc,a\n${fill("3000,b\n", 7 * MIB)}`, /rows/],
    ["millions of columns", () => `epc${fill(",a", 7 * MIB)}\n`, /columns/],
    ["a quote that never ends", () => `epc,a\n3000,"${fill("x", 7 * MIB)}`, /characters|quote/],
  ],
  ecspec: [
    ["64 MiB", () => `<a>${fill(" ", 64 * MIB)}</a>`, /MiB|bytes/],
    ["entities of entities", () => LAUGHS, /DTD|DOCTYPE/],
    ["140,000 levels", () => nest("<a>", "</a>", 140_000), /nest|deep/],
  ],
  json: [
    ["64 MiB", () => fill(" ", 64 * MIB), /^413/],
    ["half a million brackets", () => `{"a":${nest("[", "]", 500_000)}}`, /^4(00|13)/],
    ["300,000 objects", () => `{"logicalReaders":[${fill("{},", 900_000)}{}]}`, /^4(00|13)/],
    ["90,000 unknown keys", () => `{${numbered(90_000, (n) => `"k${n}":1,`)}"a":1}`, /^4(00|13)/],
  ],
  soap: [
    ["64 MiB", () => envelope(fill(" ", 64 * MIB)), /^413|MiB|bytes/],
    ["entities of entities", () => LAUGHS, /DTD|DOCTYPE/],
    ["140,000 levels", () => envelope(nest("<a>", "</a>", 140_000)), /nest|deep/],
    ["250,000 elements", () => envelope(fill("<a/>", 1_000_000)), /elements/],
    ["90,000 attributes", () => envelope(`<a ${numbered(90_000, (n) => `a${n}="" `)}/>`), /Fault/],
  ],
  capture: [
    ["64 MiB", () => epcis(fill(" ", 64 * MIB)), /^413/],
    ["10,001 events", () => epcis(`${"{},".repeat(10_000)}{}`), /^413/],
    ["millions of values", () => epcis(`{"a":[${fill("{},", 7 * MIB)}{}]}`), /^413/],
    ["millions of brackets", () => epcis(nest("[", "]", 3 * MIB)), /^4(00|13)/],
  ],
  masterData: [["millions of values", () => `[${fill("{},", 7 * MIB)}{}]`, /^413/]],
  masterCsv: [
    ["two million rows", () => `id,a\n${fill("a,b\n", 7.9 * MIB)}`, /rows|cells/],
    [
      "64 columns of 60,000 rows",
      () => `id${numbered(63, (n) => `,a${n}`)}\n${fill(`a${",b".repeat(63)}\n`, 7.5 * MIB)}`,
      /cells|200,?000/,
    ],
  ],
  request: [
    ["7 MiB of JSON", () => `{"body":[${fill("{},", 7 * MIB)}{}]}`, /oversized/],
    ["30,000 brackets", () => `{"body":${nest("[", "]", 30_000)}}`, /malformed/],
    [
      "a million levels of CBOR",
      () => Buffer.concat([Buffer.from([0x84]), cborNest(MIB)]),
      /malformed|oversized|no-trust/,
    ],
    [
      "a list that claims billions",
      () => Buffer.concat([Buffer.from([0x84]), CBOR_BILLIONS]),
      /malformed|no-trust/,
    ],
  ],
  batch: [
    ["7 MiB", () => Buffer.alloc(7 * MIB, 0x85), /malformedBatches/],
    ["128 MiB of zeros, deflated", () => batch(Buffer.alloc(128 * MIB)), /malformedBatches/],
    ["a million levels, deflated", () => batch(cborNest(MIB - 1)), /malformedBatches/],
    ["a list that claims billions", () => batch(CBOR_BILLIONS), /malformedBatches/],
    [
      "a million empty events",
      () => batch(Buffer.concat([CBOR_MILLION, Buffer.alloc(1e6, 0x40)])),
      /malformedBatches/,
    ],
    [
      "an event of 100,000 levels",
      () => batch(encodeCbor([Buffer.from(`\x10{"a":${nest("[", "]", 100_000)}}`)])),
      /refusedEvents/,
    ],
  ],
  llrp: [
    ["a frame that claims 4 GiB", () => llrpHeader(2 ** 32 - 1), /connects/],
    ["a frame of 2 MiB", () => Buffer.concat([llrpHeader(2 * MIB), Buffer.alloc(2 * MIB - 10)]), /connects/],
  ],
  line: [["8 MiB with no end", () => `${fill("3", 8 * MIB)}\n`, /noise/]],
  pml: [
    ["a document of 4 MiB", () => `<Sensor><ID>${fill("3", 4 * MIB)}</ID></Sensor>`, /noise/],
    ["140,000 levels", () => `<Sensor>${nest("<a>", "</a>", 140_000)}</Sensor>`, /noise/],
  ],
  iot: [
    ["an event of 3 MiB", () => `{"a":"${fill("3", 3 * MIB)}"}`, /noise/],
    ["30,000 levels", () => `{"a":${nest("[", "]", 30_000)}}`, /noise/],
  ],
};

/** The files that `readpoint check` is given. It checks the first. */
export const FILES = {
  tree: (text) => ({ "tree.yaml": text }),
  csv: (text) => ({ "tree.yaml": LOOKUP, "stock.csv": text }),
  ecspec: (text) => ({ "spec.xml": text }),
};
