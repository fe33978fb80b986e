import { invalid, quote } from "../errors.ts";
import { isPlainUri } from "../uri.ts";
import type { XmlNode } from "../xml/tree.ts";
import { writeXml } from "../xml/write.ts";
import {
  CORE,
  ID_ATTRIBUTES,
  IDENTIFIER,
  type PmlData,
  type PmlId,
  type PmlObservation,
  type PmlSensor,
  type PmlTag,
} from "./model.ts";

/** A document on one line. What the schema would not accept is refused. */
export function buildPml(sensor: PmlSensor): string {
  return writeXml(sensorNode(sensor), { prefixes: { uid: IDENTIFIER } });
}

function core(name: string, children: XmlNode["children"]): XmlNode {
  return { name, namespace: CORE, children };
}

function sensorNode({ id, observations }: PmlSensor): XmlNode {
  if (!observations?.length) throw invalid(`The sensor ${quote(id)} has no observation. Give at least one.`);
  return core("Sensor", [idNode(id), ...observations.map(observationNode)]);
}

function observationNode({ id, dateTime, command, tags = [], data = [] }: PmlObservation): XmlNode {
  if (dateTime === undefined || !isDateTime(dateTime)) {
    throw invalid(`${quote(dateTime)} is not a dateTime. Write one like 2002-11-06T13:04:34Z.`);
  }
  return core("Observation", [
    id === undefined ? undefined : idNode(id),
    core("DateTime", [dateTime]),
    command === undefined ? undefined : core("Command", [command]),
    ...tags.map(tagNode),
    ...data.map(dataNode),
  ]);
}

function tagNode({ id, data, sensors = [] }: PmlTag): XmlNode {
  return core("Tag", [idNode(id), data && dataNode(data), ...sensors.map(sensorNode)]);
}

function idNode(given: PmlId): XmlNode {
  const id = typeof given === "string" ? { value: given } : given;
  if (typeof id?.value !== "string") throw invalid(`${quote(given)} is not an ID. Give text, or { value }.`);
  if (id.schemeURI !== undefined && !isPlainUri(id.schemeURI) && !/^[\w./-]*$/.test(id.schemeURI)) {
    throw invalid(`The schemeURI ${quote(id.schemeURI)} is not a URI. Write one like urn:example:badge.`);
  }
  const attributes = Object.fromEntries(ID_ATTRIBUTES.map((name) => [name, id[name]]));
  return { name: "ID", namespace: IDENTIFIER, attributes, children: [id.value] };
}

function dataNode(data: PmlData): XmlNode {
  if (Object.keys(data).length === 1) {
    if ("text" in data && typeof data.text === "string") return core("Data", [core("Text", [data.text])]);
    if ("xml" in data && typeof data.xml?.name === "string") return core("Data", [core("XML", [data.xml])]);
    if ("binary" in data && /^[\da-f]*$/i.test(data.binary) && data.binary.length % 2 === 0) {
      return core("Data", [core("Binary", [data.binary])]);
    }
  }
  throw invalid(
    `${quote(data)} is not data. Give one of text, binary (whole bytes in hex) and xml (an element).`,
  );
}

const DATE_TIME =
  /^((?!0000)\d{4}-\d\d-\d\d)T(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?|24:00:00)(?:Z|[+-](?:(?:0\d|1[0-3]):[0-5]\d|14:00))?$/;

function isDateTime(text: string): boolean {
  const day = DATE_TIME.exec(text)?.[1];
  // Date takes 30 February for a day in March.
  return day !== undefined && new Date(day).toJSON()?.startsWith(day) === true;
}
