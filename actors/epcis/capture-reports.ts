// ALE reports as arrivals and departures.
import { identify } from "../../drivers/epc/identify.ts";
import { quote } from "../../drivers/errors.ts";
import type { Member, Report } from "../ale/model.ts";
import type { DeltaEvent, Read, ReportEvent } from "../kit/events.ts";

function reportsOf({ report: { reports } }: ReportEvent): Report[] {
  return Array.isArray(reports) ? reports : [];
}

function idOf({ epc, rawHex }: Member): string | undefined {
  const hex = epc === undefined && /^urn:epc:raw:\d+\.x([\dA-F]+)$/.exec(rawHex ?? "")?.[1];
  return hex ? identify(hex) : (epc ?? rawHex);
}

/** A report does not say which reader saw a tag, so its cycle stands in for the reader. */
export function tagsOf(event: DeltaEvent | ReportEvent, side: "arrived" | "departed"): Read[] {
  if (event.type === "delta") return event[side];
  const ids = reportsOf(event)
    .filter(({ reportSet }) => (reportSet === "DELETIONS") === (side === "departed"))
    .flatMap(({ groups }) => groups.flatMap(({ members = [] }) => members))
    .flatMap((member) => idOf(member) ?? []);
  return [...new Set(ids)].map((id) => ({ hex: "", id, reader: event.source }));
}

/** A count beside a list of tags is fine, but an event that names none of its tags is a mistake in the spec. */
export function reportProblem(event: ReportEvent): string | undefined {
  const groups = reportsOf(event).flatMap((report) => report.groups);
  const hasTags = groups.some(({ count, members }) => count || members?.length);
  if (!hasTags || groups.some(({ members }) => members?.some(idOf))) return undefined;
  return `The reports of ${quote(event.source)} name no EPCs, so nothing is captured. Set includeEPC in their output.`;
}
