import { quote } from "../../../drivers/errors.ts";
import type { XmlElement } from "../../../drivers/xml/tree.ts";
import type { BoundarySpec, ECSpec, FieldSpec, Filter, LRSpec, OutputSpec, ReportSpec } from "../model.ts";
import { SpecError } from "../spec/problems.ts";
import { FILTER_MODES, lrSpec, REPORT_SETS, shapeProblems } from "../spec/schema.ts";
import { type Cursor, type Reading, readDocument } from "./cursor.ts";

/** From a root `ECSpec` or SOAP's `spec`. It judges the XML; `compileSpec` judges what the spec says. */
export function readSpec(element: XmlElement): ECSpec {
  const { value, problems } = examineSpec(element);
  if (problems.length > 0) throw new SpecError("ECSpecValidation", problems);
  return value;
}

/** As much of the spec as could be read, and what was wrong with the rest. */
export function examineSpec(element: XmlElement): Reading<ECSpec> {
  return readDocument(element, specOf);
}

export function readLRSpec(element: XmlElement): LRSpec {
  const { value, problems, lineOf } = readDocument(element, logicalReaderOf);
  for (const problem of shapeProblems(lrSpec, value))
    problems.push({ ...problem, line: lineOf(problem.path) });
  if (problems.length > 0) throw new SpecError("Validation", problems);
  return value;
}

const text = (cursor: Cursor) => cursor.text();
const flag = (cursor: Cursor) => cursor.flag();
const some = <Item>(items: Item[]) => (items.length > 0 ? items : undefined);

/** Without the keys that say nothing, so that equal specs are equal values. */
function compact<Shape extends object>(shape: Shape): Shape {
  return Object.fromEntries(Object.entries(shape).filter(([, value]) => value !== undefined)) as Shape;
}

function skipHeader(cursor: Cursor): void {
  for (const name of ["schemaVersion", "creationDate", "schemaURL"]) cursor.attribute(name);
}

function specOf(cursor: Cursor): ECSpec {
  skipHeader(cursor);
  let includeSpecInReports = cursor.flag("includeSpecInReports");
  return compact({
    logicalReaders: cursor.list("logicalReaders", "logicalReader", text),
    boundarySpec: cursor.required("boundarySpec", boundaryOf) ?? {},
    reportSpecs: cursor.list("reportSpecs", "reportSpec", (report, index) => {
      // AspireRFID's specs have it here.
      includeSpecInReports = report.flag("includeSpecInReports") ?? includeSpecInReports;
      return reportOf(report, index);
    }),
    includeSpecInReports,
    primaryKeyFields: some(cursor.list("primaryKeyFields", "primaryKeyField", text)),
  });
}

function boundaryOf(cursor: Cursor): BoundarySpec {
  const triggers = (name: string) => {
    const all = [
      ...cursor.list(`${name}List`, name, text, `${name}s`),
      ...cursor.each(name, text, `${name}s`),
    ];
    return some(all.filter((uri) => uri !== ""));
  };
  return compact({
    startTriggers: triggers("startTrigger"),
    repeatPeriod: cursor.optional("repeatPeriod", timeOf),
    stopTriggers: triggers("stopTrigger"),
    duration: cursor.optional("duration", timeOf),
    stableSetInterval: cursor.optional("stableSetInterval", timeOf),
    whenDataAvailable: cursor.optional("whenDataAvailable", flag),
  });
}

function timeOf(cursor: Cursor): number | undefined {
  const unit = cursor.attribute("unit")?.trim() || "MS";
  if (unit.toUpperCase() !== "MS")
    cursor.refuse(`The unit ${quote(unit)} is not supported. Give the time in MS.`);
  const written = cursor.text();
  if (/^([+-]?\d{1,19})?$/.test(written)) return Number(written) || undefined;
  cursor.refuse(`${quote(written)} is not a time. Give a whole number of ms, in digits alone.`);
  // The spec is refused already. A stand-in keeps it from also seeming to lack a stop condition.
  return 1;
}

function reportOf(cursor: Cursor, index: number): ReportSpec {
  return compact({
    reportName: cursor.attribute("reportName") ?? `report${index + 1}`,
    reportSet: cursor.required("reportSet", setOf) ?? "CURRENT",
    reportIfEmpty: cursor.flag("reportIfEmpty"),
    reportOnlyOnChange: cursor.flag("reportOnlyOnChange"),
    filterSpec: cursor.optional("filterSpec", filterSpecOf),
    groupSpec: cursor.optional("groupSpec", groupSpecOf),
    output: cursor.required("output", outputOf) ?? {},
    statProfileNames: some(cursor.list("statProfileNames", "statProfileName", text)),
  });
}

function setOf(cursor: Cursor): ReportSpec["reportSet"] | undefined {
  return cursor.choice(cursor.attribute("set") ?? cursor.text(), REPORT_SETS);
}

function filterSpecOf(cursor: Cursor): ReportSpec["filterSpec"] {
  const spec = compact({
    includePatterns: some(cursor.list("includePatterns", "includePattern", text)),
    excludePatterns: some(cursor.list("excludePatterns", "excludePattern", text)),
    filterList: some(cursor.list("filterList", "filter", filterOf)),
  });
  return Object.keys(spec).length > 0 ? spec : undefined;
}

function filterOf(cursor: Cursor): Filter {
  return {
    includeExclude:
      cursor.required("includeExclude", (mode) => mode.choice(mode.text(), FILTER_MODES)) ?? "INCLUDE",
    fieldspec: cursor.optional("fieldspec", fieldSpecOf) ?? { fieldname: "epc" },
    patList: cursor.list("patList", "pat", text),
  };
}

function groupSpecOf(cursor: Cursor): ReportSpec["groupSpec"] {
  const patterns = cursor.each("pattern", text, "patterns");
  const fieldspec = cursor.optional("fieldspec", fieldSpecOf);
  return patterns.length > 0 || fieldspec ? compact({ patterns, fieldspec }) : undefined;
}

/** Nothing for an empty one. */
function fieldSpecOf(cursor: Cursor): FieldSpec | undefined {
  const [fieldname, datatype, format] = ["fieldname", "datatype", "format"].map(
    (name) => cursor.optional(name, text) || undefined,
  );
  if (fieldname) return compact({ fieldname, datatype, format });
  return datatype || format ? cursor.refuse("<fieldspec> has no <fieldname>. Add one.") : undefined;
}

function outputOf(cursor: Cursor): OutputSpec {
  return compact({
    includeEPC: cursor.flag("includeEPC"),
    includeTag: cursor.flag("includeTag"),
    includeRawHex: cursor.flag("includeRawHex"),
    includeRawDecimal: cursor.flag("includeRawDecimal"),
    includeCount: cursor.flag("includeCount"),
    fieldList: some(cursor.list("fieldList", "field", outputFieldOf)),
  });
}

function outputFieldOf(cursor: Cursor): NonNullable<OutputSpec["fieldList"]>[number] {
  const fieldspec = cursor.optional("fieldspec", fieldSpecOf);
  if (!fieldspec) cursor.refuse("<field> names no field. Add a <fieldspec> with a <fieldname>.");
  return compact({
    fieldspec: fieldspec ?? { fieldname: "epc" },
    name: cursor.optional("name", text) || undefined,
    includeFieldSpecInReport: cursor.optional("includeFieldSpecInReport", flag),
  });
}

function logicalReaderOf(cursor: Cursor): LRSpec {
  skipHeader(cursor);
  return {
    isComposite: cursor.optional("isComposite", flag) ?? false,
    readers: cursor.list("readers", "reader", text),
    properties: cursor.list("properties", "property", (property) => ({
      name: property.required("name", text) ?? "",
      value: property.optional("value", text) ?? "",
    })),
  };
}
