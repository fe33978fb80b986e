// Devices bend the schema, so elements are known by name alone: in any order, namespace or letter case.
import { ReadpointError } from "../errors.ts";
import { readXml, type XmlOptions } from "../xml/read.ts";
import { childrenOf, textOf, type XmlElement, type XmlNode } from "../xml/tree.ts";
import {
  ID_ATTRIBUTES,
  type PmlData,
  type PmlId,
  type PmlObservation,
  type PmlSensor,
  type PmlTag,
} from "./model.ts";

/** Lists and values that the document lacks are left out, and a missing ID is empty. */
export function parsePml(input: Uint8Array | string, options: XmlOptions = {}): PmlSensor {
  const { name = "PML" } = options;
  const root = readXml(input, { ...options, name });
  if (root.name.toLowerCase() === "sensor") return sensorOf(root);
  throw new ReadpointError(
    "invalid",
    `${name}:${root.line}: the root element is <${root.name.slice(0, 80)}>, but PML Core starts with <Sensor>.`,
  );
}

function all(parent: XmlElement, name: string): XmlElement[] {
  return childrenOf(parent).filter((child) => child.name.toLowerCase() === name);
}

function sensorOf(element: XmlElement): PmlSensor {
  return { id: idIn(element) ?? "", observations: all(element, "observation").map(observationOf) };
}

function observationOf(element: XmlElement): PmlObservation {
  const [dateTime] = all(element, "datetime");
  const [command] = all(element, "command");
  return present({
    id: idIn(element),
    dateTime: dateTime && textOf(dateTime).trim(),
    command: command && textOf(command),
    tags: unlessEmpty(all(element, "tag").map(tagOf)),
    data: unlessEmpty(all(element, "data").map(dataOf)),
  });
}

function tagOf(element: XmlElement): PmlTag {
  const [data] = all(element, "data");
  return present({
    id: idIn(element) ?? "",
    data: data && dataOf(data),
    sensors: unlessEmpty(all(element, "sensor").map(sensorOf)),
  });
}

function idIn(parent: XmlElement): PmlId | undefined {
  const [element] = all(parent, "id");
  if (!element) return undefined;
  const value = textOf(element)
    .replace(/[ \t\r\n]+/g, " ")
    .trim();
  const given = ID_ATTRIBUTES.filter((name) => element.attributes[name] !== undefined);
  if (given.length === 0) return value;
  return { value, ...Object.fromEntries(given.map((name) => [name, element.attributes[name]])) };
}

function dataOf(element: XmlElement): PmlData {
  const [content] = childrenOf(element);
  if (!content) return { text: textOf(element) };
  const kind = content.name.toLowerCase();
  if (kind === "text") return { text: textOf(content) };
  if (kind === "binary") return { binary: textOf(content).replace(/\s/g, "") };
  const [only, second] = kind === "xml" ? childrenOf(content) : [];
  // Where there is not exactly one element, the wrapper keeps what there is together.
  return { xml: withoutLines(only && !second ? only : content) };
}

function withoutLines({ name, namespace, attributes, children }: XmlElement): XmlNode {
  return present({
    name,
    namespace: namespace || undefined,
    attributes: Object.keys(attributes).length > 0 ? attributes : undefined,
    children: unlessEmpty(children.map((child) => (typeof child === "string" ? child : withoutLines(child)))),
  });
}

function unlessEmpty<Item>(list: Item[]): Item[] | undefined {
  return list.length > 0 ? list : undefined;
}

function present<Fields extends object>(fields: Fields): Fields {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Fields;
}
