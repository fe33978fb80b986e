import { isoTime } from "../../../drivers/clock.ts";
import { quote } from "../../../drivers/errors.ts";
import type { Read } from "../../kit/events.ts";
import type { Member, OutputSpec, ReportSpec } from "../model.ts";
import type { Seen } from "../report/build.ts";
import { rawDecimalForm, rawHexForm, tagForm } from "../report/forms.ts";
import { fieldAt } from "./field.ts";
import type { Place } from "./problems.ts";

type MemberField = NonNullable<Member["fields"]>[number];

const FORMS = [
  { flag: "includeEPC", key: "epc", form: (read: Read) => read.id },
  { flag: "includeTag", key: "tag", form: tagForm },
  { flag: "includeRawHex", key: "rawHex", form: rawHexForm },
  { flag: "includeRawDecimal", key: "rawDecimal", form: rawDecimalForm },
] as const;
const PROFILE = "TagTimestamps";

/** What a report says about one tag. Nothing where it only counts them. */
export function compileOutput(place: Place, spec: ReportSpec): ((seen: Seen) => Member) | undefined {
  const { output, statProfileNames = [] } = spec;
  const forms = FORMS.filter(({ flag }) => output[flag]);
  if (forms.length === 0 && !output.includeCount && !output.fieldList?.length) {
    const flags = FORMS.map(({ flag }) => flag).join(", ");
    place.at("output").refuse(`The output asks for nothing. Set ${flags} or includeCount, or list a field.`);
  }
  const fields = compileFields(place.at("output", "fieldList"), output.fieldList);
  for (const [index, name] of statProfileNames.entries()) {
    if (name.toLowerCase() === PROFILE.toLowerCase()) continue;
    place
      .at("statProfileNames", index)
      .refuse(`The statistics profile ${quote(name)} is not supported. Use ${PROFILE}.`);
  }
  const timed = statProfileNames.length > 0;
  if (forms.length === 0 && fields.length === 0 && !timed) return undefined;

  return ({ read, first, last }) => {
    const member: Member = {};
    for (const { key, form } of forms) {
      const text = form(read);
      if (text !== undefined) member[key] = text;
    }
    if (fields.length > 0) member.fields = fields.map((field) => field(read));
    if (timed)
      member.stats = [
        { profile: PROFILE, firstSightingTime: isoTime(first), lastSightingTime: isoTime(last) },
      ];
    return member;
  };
}

function compileFields(place: Place, list: OutputSpec["fieldList"] = []): ((read: Read) => MemberField)[] {
  const names = new Set<string>();
  return list.map(({ fieldspec, name: given, includeFieldSpecInReport }, index) => {
    const name = given || fieldspec.fieldname;
    if (names.has(name))
      place.at(index).refuse(`Two output fields are named ${quote(name)}. Give one another name.`);
    names.add(name);
    const field = fieldAt(place.at(index), fieldspec, "it is reported without a value");
    return (read) => {
      const value = field?.text(read);
      return { name, ...(value !== undefined && { value }), ...(includeFieldSpecInReport && { fieldspec }) };
    };
  });
}
