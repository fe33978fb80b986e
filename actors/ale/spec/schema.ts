// The JSON form of specs: shapes and limits. What a spec means is judged by `compileSpec`.
import * as v from "valibot";
import { quote } from "../../../drivers/errors.ts";
import { isXmlText } from "../../../drivers/xml/write.ts";
import { about, duration } from "../../kit/settings.ts";

export const LIMITS = {
  name: 256,
  text: 1024,
  readers: 256,
  triggers: 16,
  reports: 64,
  filters: 32,
  patterns: 1000,
  groups: 256,
  patternsInAll: 4096,
  fields: 32,
  properties: 64,
  /** Node's timers overflow a little past 24 days. */
  milliseconds: 24 * 86_400_000,
} as const;

export const REPORT_SETS = ["CURRENT", "ADDITIONS", "DELETIONS"] as const;
export const FILTER_MODES = ["INCLUDE", "EXCLUDE"] as const;

function text(longest: number) {
  return v.pipe(
    v.string(),
    v.maxLength(longest, ({ input }) => `${quote(input)} is too long. Use at most ${longest} characters.`),
    v.check(isXmlText, ({ input }) => `${quote(input)} holds a character that XML cannot carry. Remove it.`),
  );
}

function list<Item extends v.GenericSchema>(item: Item, most: number) {
  return v.pipe(
    v.array(item),
    v.maxLength(most, ({ received }) => `There are ${received} of these. Give at most ${most}.`),
  );
}

function optional<Schema extends v.GenericSchema>(description: string, schema: Schema) {
  return about(description, v.optional(schema));
}

const name = text(LIMITS.name);
const uri = text(LIMITS.text);
const flag = (description: string) => optional(description, v.boolean());

const notATime = ({ input }: { input: unknown }) =>
  `${quote(input)} is ${Number(input) < 0 ? "negative" : "not a usable time"}. Give a whole number of ms from 0 to ${LIMITS.milliseconds}.`;
const milliseconds = v.pipe(
  v.number(),
  v.integer(notATime),
  v.minValue(0, notATime),
  v.maxValue(LIMITS.milliseconds, notATime),
);
/** To the standard, zero means "not given". */
const time = v.pipe(
  v.union([milliseconds, duration]),
  v.transform((ms) => ms || undefined),
);

const boundarySpec = v.strictObject({
  startTriggers: optional("Trigger URIs, any of which starts a cycle.", list(uri, LIMITS.triggers)),
  repeatPeriod: optional("From the start of one cycle to the start of the next, in ms or like 2s.", time),
  stopTriggers: optional("Trigger URIs, any of which ends a cycle.", list(uri, LIMITS.triggers)),
  duration: optional("A cycle ends after this long, in ms or like 2s.", time),
  stableSetInterval: optional("A cycle ends after this long without a new tag, in ms or like 2s.", time),
  whenDataAvailable: flag("A cycle ends as soon as a tag passes the filter of some report."),
});

const fieldspec = v.strictObject({
  fieldname: about("A built-in field such as epc or tidBank, or @BANK.LENGTH.OFFSET in bits.", name),
  datatype: optional("epc, uint or bits. By default the field's own.", name),
  format: optional("epc-tag, epc-pure, epc-hex or epc-decimal for an EPC; else hex or decimal.", name),
});

const patterns = list(uri, LIMITS.patterns);

const filter = v.strictObject({
  includeExclude: about("Whether a tag must match one pattern or none.", v.picklist(FILTER_MODES)),
  fieldspec: about("The field that the patterns test.", v.optional(fieldspec, { fieldname: "epc" })),
  patList: about("The patterns.", patterns),
});

const filterSpec = v.strictObject({
  includePatterns: optional("EPC patterns, one of which a tag must match.", patterns),
  excludePatterns: optional("EPC patterns, none of which a tag may match.", patterns),
  filterList: optional("Filters on any field, all of which a tag must pass.", list(filter, LIMITS.filters)),
});

const groupSpec = v.strictObject({
  patterns: about("Disjoint patterns, each a group. X makes one group a value.", list(uri, LIMITS.groups)),
  fieldspec: optional("The field to group by, if not the EPC.", fieldspec),
});

const outputField = v.strictObject({
  fieldspec: about("The field to report.", fieldspec),
  name: optional("What the report calls it, if not its fieldname.", name),
  includeFieldSpecInReport: flag("Repeat the fieldspec beside each value."),
});

const output = v.strictObject({
  includeEPC: flag("Give each tag's pure identity URI."),
  includeTag: flag("Give each tag's tag URI."),
  includeRawHex: flag("Give each tag's bits as a raw hexadecimal URI."),
  includeRawDecimal: flag("Give each tag's bits as a raw decimal URI."),
  includeCount: flag("Give the number of tags in each group."),
  fieldList: optional("Further fields to give for each tag.", list(outputField, LIMITS.fields)),
});

const reportSpec = v.strictObject({
  reportName: about("The report's name, unique in the spec.", name),
  reportSet: about("This cycle's tags, or those that came or went since the last.", v.picklist(REPORT_SETS)),
  reportIfEmpty: flag("Give the report even when it has no tags."),
  reportOnlyOnChange: flag("Leave the report out while its filtered tags stay the same."),
  filterSpec: optional("Which tags count.", filterSpec),
  groupSpec: optional("How the tags are sorted into groups.", groupSpec),
  output: about("What the report says about its tags.", output),
  statProfileNames: optional("TagTimestamps adds first and last sightings.", list(name, LIMITS.fields)),
});

export const ecSpec = v.strictObject({
  logicalReaders: about("The readers, groups or composites to listen to.", list(name, LIMITS.readers)),
  boundarySpec: about("When a cycle starts and ends.", boundarySpec),
  reportSpecs: about("The reports to make of each cycle.", list(reportSpec, LIMITS.reports)),
  includeSpecInReports: flag("Repeat the spec in every ECReports."),
  primaryKeyFields: optional("The fields that tell tags apart, if not the EPC.", list(name, LIMITS.fields)),
});

const property = v.strictObject({
  name: about("The property's name, such as LostTimeout.", name),
  value: about("Its value, as text.", text(LIMITS.text)),
});

export const lrSpec = v.strictObject({
  isComposite: about("Whether it is made of other readers.", v.optional(v.boolean(), false)),
  readers: about("The members of a composite.", v.optional(list(name, LIMITS.readers), [])),
  properties: about("Its settings, such as smoothing.", v.optional(list(property, LIMITS.properties), [])),
});

/** The first thing wrong with each value, by the keys that lead to it. */
export function shapeProblems(schema: v.GenericSchema, value: unknown) {
  const { issues = [] } = v.safeParse(schema, value, { abortPipeEarly: true });
  return issues.map(({ path = [], message }) => ({
    path: path.map(({ key }) => (typeof key === "number" ? key : String(key))),
    message,
  }));
}
