import { convertEpc, encodeEpc } from "../epc/convert.ts";
import { attempt } from "../epc/invalid.ts";
import { quote } from "../errors.ts";
import { parseHex } from "../line/hex.ts";
import type { ReaderSink, Sighting } from "../reader.ts";
import { asUri } from "../uri.ts";
import { writeXml } from "../xml/write.ts";
import { idText, type PmlData, type PmlId, type PmlSensor, type PmlTag } from "./model.ts";
import { COMMANDS, unpackRead } from "./read-data.ts";

export type PmlSink = Pick<ReaderSink, "sighting" | "notice" | "noise">;

const LONGEST_ID = 1024;

/** Reports every tag, those seen by sensors on tags included. A departure or data is a notice. */
export function reportSensor(sensor: PmlSensor, sink: PmlSink): void {
  const name = idText(sensor.id);
  for (const { command, dateTime, tags = [], data } of sensor.observations) {
    const departed: string[] = [];
    for (const tag of tags) {
      const id = idText(tag.id);
      if (id === "" || id.length > LONGEST_ID) {
        sink.noise(`the tag ID ${quote(id)} does not have 1 to ${LONGEST_ID} characters`);
      } else if (command?.trim() === COMMANDS.departed) departed.push(id);
      else sink.sighting(sightingOf(tag, name, dateTime));
      for (const nested of tag.sensors ?? []) reportSensor(nested, sink);
    }
    if (departed.length > 0) sink.notice("departed", { sensor: name, ids: departed });
    if (data) sink.notice("data", { sensor: name, command, data });
  }
}

function sightingOf(tag: PmlTag, sensor: string, dateTime: string | undefined): Sighting {
  const { hex, reader = sensor, props, ...measured } = unpackRead(tag.data) ?? { props: propsOf(tag.data) };
  const sighting: Sighting = hex ? { hex, id: asUri(idText(tag.id)) } : identityOf(tag.id);
  // A time without a zone names no instant.
  const time = dateTime && /T.*(Z|[+-]\d\d:\d\d)$/.test(dateTime) ? Date.parse(dateTime) : Number.NaN;
  if (!Number.isNaN(time)) sighting.readerTime = time;
  sighting.props = { pmlReader: reader, ...props };
  const known = Object.entries(measured).filter(([, value]) => value !== undefined);
  return Object.assign(sighting, Object.fromEntries(known));
}

/** Bits come only from a notation that states them: an identity URI tells neither size nor filter. */
function identityOf(id: PmlId): Sighting {
  const text = idText(id);
  const scheme = typeof id === "string" ? undefined : (id.schemeID ?? id.schemeURI ?? id.schemeAgencyID);
  if (scheme && !/epc/i.test(scheme)) return { hex: "", id: asUri(text, scheme.slice(0, LONGEST_ID)) };
  const form = /^urn:epc:(tag|raw|id):/i.exec(text)?.[1]?.toLowerCase();
  if (!form) return parseHex(text) ?? { hex: "", id: asUri(text) };

  const hex = form === "id" ? undefined : attempt(() => encodeEpc(text));
  // A raw URI with a third part holds an ISO identifier, whose bits must not be read as an EPC.
  const isIso = form === "raw" && text.split(".").length > 2;
  if (hex && !isIso) return { hex };
  return { hex: hex ?? "", id: attempt(() => convertEpc(text, isIso ? "raw" : "id")) ?? asUri(text) };
}

function propsOf(data: PmlData | undefined): Sighting["props"] {
  if (!data) return undefined;
  if ("text" in data) return { pmlText: data.text };
  if ("binary" in data) return { pmlBinary: data.binary.toUpperCase() };
  return { pmlXml: attempt(() => writeXml(data.xml, { declaration: false })) ?? JSON.stringify(data.xml) };
}
