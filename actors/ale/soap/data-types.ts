// ALE's data types as far as the gateway reads and writes them, in a short form that becomes XML Schema.
import type { XmlNode } from "../../../drivers/xml/tree.ts";

export const XSD = "http://www.w3.org/2001/XMLSchema";

/**
 * A type's name, or its members in order. A member's name may start with `@` for an attribute, and end in
 * `?` (optional), `*` (any number) or `+` (at least one).
 */
export type Shape = string | { [member: string]: Shape };

/** A named type: its members, after those of the type that it extends. */
export type Definition = { base?: string; members: Exclude<Shape, string> };

const text = "xsd:string";
const flag = "xsd:boolean";
const time = "xsd:dateTime";
const epc = "epcglobal:EPC";
const fieldspec = "ale:ECFieldSpec";

export const BASE_TYPES: Record<string, Definition> = {
  Document: { members: { "@schemaVersion": "xsd:decimal", "@creationDate": time } },
  EPC: { base: text, members: {} },
};

export const DATA_TYPES: Record<string, Definition> = {
  ECSpec: {
    base: "epcglobal:Document",
    members: {
      logicalReaders: { "logicalReader+": text },
      boundarySpec: "ale:ECBoundarySpec",
      reportSpecs: { "reportSpec+": "ale:ECReportSpec" },
      "extension?": { "primaryKeyFields?": { "primaryKeyField*": text } },
      "@includeSpecInReports?": flag,
    },
  },
  ECBoundarySpec: {
    members: {
      "startTrigger?": text,
      "repeatPeriod?": "ale:ECTime",
      "stopTrigger?": text,
      "duration?": "ale:ECTime",
      "stableSetInterval?": "ale:ECTime",
      "extension?": {
        "startTriggerList?": { "startTrigger*": text },
        "stopTriggerList?": { "stopTrigger*": text },
        "whenDataAvailable?": flag,
      },
    },
  },
  ECTime: { base: "xsd:long", members: { "@unit": text } },
  ECReportSpec: {
    members: {
      reportSet: { "@set": text },
      "filterSpec?": "ale:ECFilterSpec",
      "groupSpec?": { "pattern*": text, "extension?": { "fieldspec?": fieldspec } },
      output: "ale:ECReportOutputSpec",
      "extension?": { "statProfileNames?": { "statProfileName*": text } },
      "@reportName": text,
      "@reportIfEmpty?": flag,
      "@reportOnlyOnChange?": flag,
    },
  },
  ECFilterSpec: {
    members: {
      "includePatterns?": { "includePattern*": text },
      "excludePatterns?": { "excludePattern*": text },
      "extension?": { "filterList?": { "filter*": "ale:ECFilterListMember" } },
    },
  },
  ECFilterListMember: { members: { includeExclude: text, fieldspec, "patList?": { "pat*": text } } },
  ECFieldSpec: { members: { fieldname: text, "datatype?": text, "format?": text } },
  ECReportOutputSpec: {
    members: {
      "extension?": { "fieldList?": { "field*": "ale:ECReportOutputFieldSpec" } },
      "@includeEPC?": flag,
      "@includeTag?": flag,
      "@includeRawHex?": flag,
      "@includeRawDecimal?": flag,
      "@includeCount?": flag,
    },
  },
  ECReportOutputFieldSpec: { members: { fieldspec, "name?": text, "includeFieldSpecInReport?": flag } },

  ECReports: {
    base: "epcglobal:Document",
    members: {
      reports: { "report*": "ale:ECReport" },
      "ECSpec?": "ale:ECSpec",
      "@specName": text,
      "@date": time,
      "@ALEID": text,
      "@totalMilliseconds": "xsd:long",
      "@initiationCondition?": text,
      "@initiationTrigger?": text,
      "@terminationCondition": text,
      "@terminationTrigger?": text,
    },
  },
  ECReport: { members: { "group*": "ale:ECReportGroup", "@reportName": text } },
  ECReportGroup: {
    members: {
      "groupList?": { "member*": "ale:ECReportGroupListMember" },
      "groupCount?": { count: "xsd:int" },
      "@groupName?": text,
    },
  },
  ECReportGroupListMember: {
    members: {
      "epc?": epc,
      "tag?": epc,
      "rawHex?": epc,
      "rawDecimal?": epc,
      "extension?": {
        "fieldList?": { "field*": "ale:ECReportMemberField" },
        "stats?": { "stat*": "ale:ECTagStat" },
      },
    },
  },
  ECReportMemberField: { members: { name: text, "value?": text, "fieldspec?": fieldspec } },
  ECTagStat: { members: { profile: text } },
  ECTagTimestampStat: { base: "ale:ECTagStat", members: { firstSightingTime: time, lastSightingTime: time } },

  LRSpec: {
    base: "epcglobal:Document",
    members: {
      "isComposite?": flag,
      "readers?": { "reader*": text },
      "properties?": { "property*": "ale:LRProperty" },
    },
  },
  LRProperty: { members: { name: text, value: text } },
};

export function xsd(name: string, attributes: XmlNode["attributes"], ...children: XmlNode[]): XmlNode {
  return { name, namespace: XSD, attributes, children };
}

export function element(member: string, shape: Shape): XmlNode {
  const occurs = {
    name: member.replace(/[?*+]$/, ""),
    minOccurs: /[?*]$/.test(member) ? "0" : undefined,
    maxOccurs: /[*+]$/.test(member) ? "unbounded" : undefined,
  };
  if (typeof shape === "string") return xsd("element", { ...occurs, type: shape });
  return xsd("element", occurs, complexType(undefined, { members: shape }));
}

export function complexType(name: string | undefined, { base, members }: Definition): XmlNode {
  const elements: XmlNode[] = [];
  const attributes: XmlNode[] = [];
  for (const [member, shape] of Object.entries(members)) {
    const [, attribute, optional] = /^@(\w+)(\?)?$/.exec(member) ?? [];
    const use = optional ? undefined : "required";
    if (attribute) attributes.push(xsd("attribute", { name: attribute, type: String(shape), use }));
    else elements.push(element(member, shape));
  }
  const content = elements.length > 0 ? [xsd("sequence", {}, ...elements), ...attributes] : attributes;
  if (!base) return xsd("complexType", { name }, ...content);
  const kind = base.startsWith("xsd:") ? "simpleContent" : "complexContent";
  return xsd("complexType", { name }, xsd(kind, {}, xsd("extension", { base }, ...content)));
}
