// Strict ALE 1.1. A `…Content` is an element without its name, which differs between a document and SOAP.
import type { XmlNode } from "../../../drivers/xml/tree.ts";
import { writeXml } from "../../../drivers/xml/write.ts";
import type {
  BoundarySpec,
  ECReports,
  ECSpec,
  FieldSpec,
  Group,
  LRSpec,
  Member,
  OutputSpec,
  ReportSpec,
} from "../model.ts";
import { ALE, PREFIXES, XSI } from "./namespaces.ts";

export type Content = Required<Pick<XmlNode, "attributes" | "children">>;
type Child = XmlNode | undefined;

const now = () => new Date().toISOString();
const header = (creationDate: string) => ({ schemaVersion: "1.1", creationDate });

function node(name: string, children: Child[], attributes?: XmlNode["attributes"]): XmlNode {
  return { name, attributes, children };
}

function leaf(name: string, value: string | number | boolean | undefined): Child {
  return value === undefined ? undefined : { name, children: [String(value)] };
}

/** Left out when it would be empty. */
function wrapper(name: string, children: Child[] = []): Child {
  return children.some(Boolean) ? node(name, children) : undefined;
}

function leaves(name: string, values: string[] = []): Child[] {
  return values.map((value) => leaf(name, value));
}

function flags(values: Record<string, boolean | undefined>): Record<string, string> {
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, String(value ?? false)]));
}

export function specContent(spec: ECSpec, creationDate = now()): Content {
  return {
    attributes: { ...header(creationDate), ...flags({ includeSpecInReports: spec.includeSpecInReports }) },
    children: [
      node("logicalReaders", leaves("logicalReader", spec.logicalReaders)),
      boundaryNode(spec.boundarySpec),
      node("reportSpecs", spec.reportSpecs.map(reportSpecNode)),
      wrapper("extension", [wrapper("primaryKeyFields", leaves("primaryKeyField", spec.primaryKeyFields))]),
    ],
  };
}

function boundaryNode(boundary: BoundarySpec): XmlNode {
  const { startTriggers = [], stopTriggers = [] } = boundary;
  const time = (name: "repeatPeriod" | "duration" | "stableSetInterval"): Child =>
    boundary[name] ? { name, attributes: { unit: "MS" }, children: [String(boundary[name])] } : undefined;
  // A lone trigger stands where clients of 1.0 see it too.
  const lone = (name: string, uris: string[]) => (uris.length === 1 ? leaf(name, uris[0]) : undefined);
  const many = (name: string, uris: string[]) =>
    uris.length > 1 ? node(`${name}List`, leaves(name, uris)) : undefined;
  return node("boundarySpec", [
    lone("startTrigger", startTriggers),
    time("repeatPeriod"),
    lone("stopTrigger", stopTriggers),
    time("duration"),
    time("stableSetInterval"),
    wrapper("extension", [
      many("startTrigger", startTriggers),
      many("stopTrigger", stopTriggers),
      leaf("whenDataAvailable", boundary.whenDataAvailable || undefined),
    ]),
  ]);
}

function reportSpecNode(spec: ReportSpec): XmlNode {
  const { reportName, reportIfEmpty, reportOnlyOnChange, groupSpec } = spec;
  const children = [
    node("reportSet", [], { set: spec.reportSet }),
    filterNode(spec.filterSpec),
    wrapper("groupSpec", [
      ...leaves("pattern", groupSpec?.patterns),
      wrapper("extension", [fieldSpecNode(groupSpec?.fieldspec)]),
    ]),
    outputNode(spec.output),
    wrapper("extension", [wrapper("statProfileNames", leaves("statProfileName", spec.statProfileNames))]),
  ];
  return node("reportSpec", children, { reportName, ...flags({ reportIfEmpty, reportOnlyOnChange }) });
}

function filterNode({ includePatterns, excludePatterns, filterList }: ReportSpec["filterSpec"] = {}): Child {
  const filters = filterList?.map(({ includeExclude, fieldspec, patList }) =>
    node("filter", [
      leaf("includeExclude", includeExclude),
      fieldSpecNode(fieldspec),
      wrapper("patList", leaves("pat", patList)),
    ]),
  );
  return wrapper("filterSpec", [
    wrapper("includePatterns", leaves("includePattern", includePatterns)),
    wrapper("excludePatterns", leaves("excludePattern", excludePatterns)),
    wrapper("extension", [wrapper("filterList", filters)]),
  ]);
}

function fieldSpecNode(spec: FieldSpec | undefined): Child {
  if (!spec) return undefined;
  const { fieldname, datatype, format } = spec;
  return node("fieldspec", [
    leaf("fieldname", fieldname),
    leaf("datatype", datatype),
    leaf("format", format),
  ]);
}

function outputNode(output: OutputSpec): XmlNode {
  const { includeEPC, includeTag, includeRawHex, includeRawDecimal, includeCount } = output;
  const fields = output.fieldList?.map(({ fieldspec, name, includeFieldSpecInReport }) =>
    node("field", [
      fieldSpecNode(fieldspec),
      leaf("name", name),
      leaf("includeFieldSpecInReport", includeFieldSpecInReport),
    ]),
  );
  const attributes = flags({ includeEPC, includeTag, includeRawHex, includeRawDecimal, includeCount });
  return node("output", [wrapper("extension", [wrapper("fieldList", fields)])], attributes);
}

/** The document around it must be written with `PREFIXES`. */
export function reportsContent(reports: ECReports): Content {
  const {
    specName,
    date,
    ALEID,
    initiationCondition,
    initiationTrigger,
    terminationCondition,
    terminationTrigger,
  } = reports;
  const each = reports.reports.map(({ reportName, groups }) =>
    node("report", groups.map(groupNode), { reportName }),
  );
  return {
    attributes: {
      ...header(date),
      specName,
      date,
      ALEID,
      totalMilliseconds: String(Math.round(reports.totalMilliseconds)),
      initiationCondition,
      initiationTrigger,
      terminationCondition,
      terminationTrigger,
    },
    children: [
      node("reports", each),
      reports.ECSpec && { name: "ECSpec", ...specContent(reports.ECSpec, date) },
    ],
  };
}

function groupNode({ groupName, members, count }: Group): XmlNode {
  const list = members && node("groupList", members.map(memberNode));
  return node("group", [list, wrapper("groupCount", [leaf("count", count)])], { groupName });
}

function memberNode(member: Member): XmlNode {
  const fields = member.fields?.map(({ name, value, fieldspec }) =>
    node("field", [leaf("name", name), leaf("value", value), fieldSpecNode(fieldspec)]),
  );
  const stats = member.stats?.map(({ profile, firstSightingTime, lastSightingTime }) =>
    node(
      "stat",
      [
        leaf("profile", profile),
        leaf("firstSightingTime", firstSightingTime),
        leaf("lastSightingTime", lastSightingTime),
      ],
      { [`{${XSI}}type`]: "ale:ECTagTimestampStat" },
    ),
  );
  return node("member", [
    leaf("epc", member.epc),
    leaf("tag", member.tag),
    leaf("rawHex", member.rawHex),
    leaf("rawDecimal", member.rawDecimal),
    wrapper("extension", [wrapper("fieldList", fields), wrapper("stats", stats)]),
  ]);
}

export function lrSpecContent({ isComposite, readers, properties }: LRSpec, creationDate = now()): Content {
  const each = properties.map(({ name, value }) =>
    node("property", [leaf("name", name), leaf("value", value)]),
  );
  return {
    attributes: header(creationDate),
    children: [
      leaf("isComposite", isComposite),
      node("readers", leaves("reader", readers)),
      node("properties", each),
    ],
  };
}

/** A whole document, on one line. */
export function toXml(name: "ECSpec" | "ECReports" | "LRSpec", content: Content): string {
  return writeXml({ name, namespace: ALE, ...content }, { prefixes: PREFIXES });
}

export function reportsToXml(reports: ECReports): string {
  return toXml("ECReports", reportsContent(reports));
}
