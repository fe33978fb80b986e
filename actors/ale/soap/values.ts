// The kinds of value that methods take and give: their schema types, and how they are read and written.
import { textOf, type XmlElement, type XmlNode } from "../../../drivers/xml/tree.ts";
import type { ECReports, ECSpec, LRSpec } from "../model.ts";
import { readLRSpec, readSpec } from "../xml/read.ts";
import { lrSpecContent, reportsContent, specContent } from "../xml/write.ts";
import type { Shape } from "./data-types.ts";

export interface Argument<Value> {
  type: Shape;
  /** Left out, it is read as an empty element. */
  optional?: true;
  read(element: XmlElement): Value;
}

export interface Result<Value> {
  type: string;
  write(value: Value): Omit<XmlNode, "name">;
}

export const STRING: Argument<string> & Result<string> = {
  type: "xsd:string",
  read: (element) => textOf(element).trim(),
  write: (text) => ({ children: [text] }),
};

export const STRINGS: Result<string[]> = {
  type: "impl:ArrayOfString",
  write: (texts) => ({ children: texts.map((text) => ({ name: "string", children: [text] })) }),
};

export const EC_SPEC: Argument<ECSpec> & Result<ECSpec> = {
  type: "ale:ECSpec",
  read: readSpec,
  write: specContent,
};

export const EC_REPORTS: Result<ECReports> = { type: "ale:ECReports", write: reportsContent };

export const LR_SPEC: Argument<LRSpec> & Result<LRSpec> = {
  type: "ale:LRSpec",
  read: readLRSpec,
  write: lrSpecContent,
};

export const READERS = partOfLRSpec("readers", { "reader*": "xsd:string" });
export const PROPERTIES = partOfLRSpec("properties", { "property*": "ale:LRProperty" });

function partOfLRSpec<Part extends keyof LRSpec>(part: Part, type: Shape): Argument<LRSpec[Part]> {
  return {
    type,
    optional: true,
    read: (element) => readLRSpec({ ...element, name: "spec", attributes: {}, children: [element] })[part],
  };
}
