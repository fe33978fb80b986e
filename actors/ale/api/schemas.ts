// What the JSON API takes and gives, beyond specs.
import * as v from "valibot";
import type { SpecStatus } from "../engine.ts";
import type { ECReports } from "../model.ts";
import { ecSpec, lrSpec } from "../spec/schema.ts";

const text = v.string();
const maybe = v.exactOptional;

export const names = v.array(text);
export const versions = v.object({ standardVersion: text, vendorVersion: text });
export const subscriber = v.strictObject({ uri: text });
export const members = v.strictObject({ readers: lrSpec.entries.readers.wrapped });
export const properties = v.strictObject({ properties: lrSpec.entries.properties.wrapped });
export const propertyValue = v.object({ value: v.optional(text) });

const fieldspec = v.object({ fieldname: text, datatype: maybe(text), format: maybe(text) });

const member = v.object({
  epc: maybe(text),
  tag: maybe(text),
  rawHex: maybe(text),
  rawDecimal: maybe(text),
  fields: maybe(v.array(v.object({ name: text, value: maybe(text), fieldspec: maybe(fieldspec) }))),
  stats: maybe(
    v.array(
      v.object({ profile: v.literal("TagTimestamps"), firstSightingTime: text, lastSightingTime: text }),
    ),
  ),
});

const group = v.object({ groupName: maybe(text), members: maybe(v.array(member)), count: maybe(v.number()) });

export const ecReports: v.GenericSchema<unknown, ECReports> = v.object({
  specName: text,
  date: text,
  ALEID: text,
  totalMilliseconds: v.number(),
  initiationCondition: v.picklist(["TRIGGER", "REPEAT_PERIOD", "REQUESTED", "UNDEFINE"]),
  initiationTrigger: maybe(text),
  terminationCondition: v.picklist(["TRIGGER", "DURATION", "STABLE_SET", "DATA_AVAILABLE", "UNDEFINE"]),
  terminationTrigger: maybe(text),
  reports: v.array(v.object({ reportName: text, groups: v.array(group) })),
  ECSpec: maybe(ecSpec),
});

export const specStatus: v.GenericSchema<unknown, SpecStatus> = v.object({
  state: v.picklist(["unrequested", "requested", "active"]),
  lastReport: maybe(ecReports),
});
