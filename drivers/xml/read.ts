import { SaxesParser, type SaxesTagNS } from "saxes";
import { type ErrorCode, ReadpointError } from "../errors.ts";
import { decodeXml } from "./encoding.ts";
import type { XmlElement } from "./tree.ts";

export interface XmlOptions {
  /** What messages call the input, such as its path. */
  name?: string;
  /** 1 MiB unless given. */
  maxBytes?: number;
  /** 64 unless given. */
  maxDepth?: number;
  /** 50,000 unless given. */
  maxElements?: number;
}

export const MAX_DEPTH = 64;
const DECLARATIONS = "http://www.w3.org/2000/xmlns/";

/** The root element. Nothing is ever fetched or expanded, and the first fault ends the reading. */
export function readXml(input: Uint8Array | string, options: XmlOptions = {}): XmlElement {
  const { name = "XML", maxBytes = 2 ** 20, maxDepth = MAX_DEPTH, maxElements = 50_000 } = options;
  if (Buffer.byteLength(input) > maxBytes) {
    throw new ReadpointError("too-large", `${name} is over the limit of ${maxBytes} bytes. Split it up.`);
  }
  const whole = typeof input === "string" ? input : decodeXml(input, name);
  // A pasted document often has blank lines before its declaration.
  const text = whole.trimStart();
  const skippedLines = whole.slice(0, whole.length - text.length).split("\n").length - 1;

  const parser = new SaxesParser({ xmlns: true });
  const open: XmlElement[] = [];
  let root: XmlElement | undefined;
  let elements = 0;
  let tagLine = 0;

  function refuse(code: ErrorCode, reason: string): never {
    throw new ReadpointError(code, `${name}:${parser.line + skippedLines}: ${reason}`);
  }

  function addText(piece: string): void {
    const children = open.at(-1)?.children;
    const last = children?.at(-1);
    if (typeof last === "string") children?.splice(-1, 1, last + piece);
    else children?.push(piece);
  }

  parser.on("error", ({ message }) => {
    refuse("invalid", `this is not well-formed XML: ${message.replace(/^\d+:\d+: /, "").slice(0, 200)}`);
  });
  parser.on("doctype", () => refuse("invalid", "a DTD is not allowed. Remove the <!DOCTYPE>."));
  parser.on("opentagstart", () => {
    if (open.length >= maxDepth) refuse("too-large", `elements are nested over ${maxDepth} deep.`);
    if (++elements > maxElements) refuse("too-large", `there are over ${maxElements} elements. Split it up.`);
    // The parser is one character past the name, which may have been a line break.
    tagLine = parser.line + skippedLines - (parser.column === 0 ? 1 : 0);
  });
  parser.on("opentag", (tag) => {
    const element = elementOf(tag, tagLine);
    open.at(-1)?.children.push(element);
    open.push(element);
    root ??= element;
  });
  parser.on("closetag", () => open.pop());
  parser.on("text", addText);
  parser.on("cdata", addText);
  parser.write(text).close();
  return root ?? refuse("invalid", "there is no element.");
}

function elementOf(tag: SaxesTagNS, line: number): XmlElement {
  const attributes = Object.values(tag.attributes)
    .filter(({ uri }) => uri !== DECLARATIONS)
    .map(({ uri, local, value }) => [uri ? `{${uri}}${local}` : local, value]);
  return {
    name: tag.local,
    namespace: tag.uri,
    attributes: Object.fromEntries(attributes),
    children: [],
    line,
  };
}
