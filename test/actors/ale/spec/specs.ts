import { encodeEpc, identify } from "../../../../drivers/epc/index.ts";

/** A sound spec of one report, with these changes to the report and to the spec. */
export function specWith(report = {}, rest = {}) {
  return {
    logicalReaders: ["door"],
    boundarySpec: { duration: 1000 },
    reportSpecs: [{ reportName: "r", reportSet: "CURRENT", output: { includeEPC: true }, ...report }],
    ...rest,
  };
}

/** From hex, or from a tag URI without its `urn:epc:tag:`. */
export function readOf(tag, rest = {}) {
  const hex = tag.includes(":") ? encodeEpc(`urn:epc:tag:${tag}`) : tag;
  return { hex, id: identify(hex), reader: "door", ...rest };
}

export function tagsOf(plan, reads) {
  const keyed = reads.map((read) => [plan.keyOf(read), { read, first: 100, last: 700 }]);
  return new Map(keyed.filter(([key]) => key !== undefined));
}

export const filterOn = (fieldspec, patList, includeExclude = "INCLUDE") => ({
  filterSpec: { filterList: [{ includeExclude, fieldspec, patList }] },
});

export const outputOf = (...fieldspecs) => ({
  output: { fieldList: fieldspecs.map((fieldspec, index) => ({ fieldspec, name: `f${index}` })) },
});
