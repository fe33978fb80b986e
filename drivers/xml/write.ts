import { quote, ReadpointError } from "../errors.ts";
import type { XmlNode } from "./tree.ts";

export interface WriteOptions {
  /** Namespaces by prefix, declared on the root. Any other is declared where it is used. */
  prefixes?: Readonly<Record<string, string>>;
  /** True unless given. */
  declaration?: boolean;
}

const XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace";
const NAME_START = String.raw`A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\u02FF\u0370-\u037D\u037F-\u1FFF\u200C-\u200D\u2070-\u218F\u2C00-\u2FEF\u3001-\uD7FF\uF900-\uFDCF\uFDF0-\uFFFD\u{10000}-\u{EFFFF}`;
const NAME = new RegExp(String.raw`^[${NAME_START}][\u0300-\u036F${NAME_START}\d.\xB7\u203F\u2040-]*$`, "u");
const UNWRITABLE = /[^\t\n\r -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu;
/** Markup, and whatever a parser would normalise or a reader of lines would take for a line's end. */
const SPECIAL = /[&<>"\t\n\r\x85\u2028\u2029]/g;
const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };
const CONTROL_PICTURES = 0x2400;

/** Whether XML 1.0 can hold every character of it. */
export function isXmlText(text: string): boolean {
  return text.search(UNWRITABLE) < 0;
}

/** What XML 1.0 cannot hold stays visible: a control character as its picture, such as ␝, the rest as U+FFFD. */
function escaped(text: string): string {
  return text
    .replace(UNWRITABLE, (bad) =>
      bad < " " ? String.fromCharCode(CONTROL_PICTURES + bad.charCodeAt(0)) : "\uFFFD",
    )
    .replace(SPECIAL, (special) => ENTITIES[special] ?? `&#${special.charCodeAt(0)};`);
}

function checked(name: string): string {
  if (NAME.test(name) && name !== "xmlns") return name;
  throw new ReadpointError(
    "invalid",
    `${quote(name)} is not an XML name. Use letters, digits, _, - and dots.`,
  );
}

/** A document on one line, to be sent as UTF-8. */
export function writeXml(root: XmlNode, { prefixes = {}, declaration = true }: WriteOptions = {}): string {
  const prefixOf = new Map([[XML_NAMESPACE, "xml"]]);
  let declared = "";
  for (const [prefix, namespace] of Object.entries(prefixes)) {
    prefixOf.set(namespace, checked(prefix));
    declared += ` xmlns:${prefix}="${escaped(namespace)}"`;
  }

  function attribute([key, value]: [string, string | undefined], index: number): string {
    if (value === undefined) return "";
    const [, namespace, name = key] = /^\{(.+)\}(.*)$/s.exec(key) ?? [];
    const pair = `${checked(name)}="${escaped(value)}"`;
    if (namespace === undefined) return ` ${pair}`;
    const prefix = prefixOf.get(namespace);
    return prefix ? ` ${prefix}:${pair}` : ` xmlns:_${index}="${escaped(namespace)}" _${index}:${pair}`;
  }

  function element(node: XmlNode, inherited: string, declarations = ""): string {
    const { namespace = "", attributes = {}, children = [] } = node;
    const prefix = prefixOf.get(namespace);
    const name = prefix ? `${prefix}:${checked(node.name)}` : checked(node.name);
    const inScope = prefix ? inherited : namespace;
    const xmlns = inScope === inherited ? "" : ` xmlns="${escaped(inScope)}"`;
    const start = name + xmlns + declarations + Object.entries(attributes).map(attribute).join("");
    let content = "";
    for (const child of children) {
      if (child !== undefined)
        content += typeof child === "string" ? escaped(child) : element(child, inScope);
    }
    return content === "" ? `<${start}/>` : `<${start}>${content}</${name}>`;
  }

  return (declaration ? '<?xml version="1.0" encoding="UTF-8"?>' : "") + element(root, "", declared);
}
