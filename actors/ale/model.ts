// ALE's data as JSON, with the standard's names. Its `extension` wrappers and 1.0 spellings are folded in.

export interface ECSpec {
  logicalReaders: string[];
  boundarySpec: BoundarySpec;
  reportSpecs: ReportSpec[];
  includeSpecInReports?: boolean;
  primaryKeyFields?: string[];
}

/** Times are in milliseconds, and absent rather than zero. */
export interface BoundarySpec {
  startTriggers?: string[];
  repeatPeriod?: number;
  stopTriggers?: string[];
  duration?: number;
  stableSetInterval?: number;
  whenDataAvailable?: boolean;
}

export interface ReportSpec {
  reportName: string;
  reportSet: "CURRENT" | "ADDITIONS" | "DELETIONS";
  reportIfEmpty?: boolean;
  reportOnlyOnChange?: boolean;
  filterSpec?: { includePatterns?: string[]; excludePatterns?: string[]; filterList?: Filter[] };
  groupSpec?: { patterns: string[]; fieldspec?: FieldSpec };
  output: OutputSpec;
  statProfileNames?: string[];
}

export interface Filter {
  includeExclude: "INCLUDE" | "EXCLUDE";
  fieldspec: FieldSpec;
  patList: string[];
}

export interface FieldSpec {
  fieldname: string;
  datatype?: string;
  format?: string;
}

export interface OutputSpec {
  includeEPC?: boolean;
  includeTag?: boolean;
  includeRawHex?: boolean;
  includeRawDecimal?: boolean;
  includeCount?: boolean;
  fieldList?: { fieldspec: FieldSpec; name?: string; includeFieldSpecInReport?: boolean }[];
}

export type InitiationCondition = "TRIGGER" | "REPEAT_PERIOD" | "REQUESTED" | "UNDEFINE";
export type TerminationCondition = "TRIGGER" | "DURATION" | "STABLE_SET" | "DATA_AVAILABLE" | "UNDEFINE";

export interface ECReports {
  specName: string;
  /** The end of the cycle, in ISO 8601. */
  date: string;
  ALEID: string;
  totalMilliseconds: number;
  initiationCondition: InitiationCondition;
  initiationTrigger?: string;
  terminationCondition: TerminationCondition;
  terminationTrigger?: string;
  reports: Report[];
  ECSpec?: ECSpec;
}

export interface Report {
  reportName: string;
  /** Beyond the standard and only in JSON, so that a report can be understood without its spec. */
  reportSet?: ReportSpec["reportSet"];
  groups: Group[];
}

export interface Group {
  /** Absent for the default group. */
  groupName?: string;
  members?: Member[];
  count?: number;
}

export interface Member {
  epc?: string;
  tag?: string;
  rawHex?: string;
  rawDecimal?: string;
  fields?: { name: string; value?: string; fieldspec?: FieldSpec }[];
  stats?: { profile: "TagTimestamps"; firstSightingTime: string; lastSightingTime: string }[];
}

export interface LRSpec {
  isComposite: boolean;
  readers: string[];
  properties: { name: string; value: string }[];
}
