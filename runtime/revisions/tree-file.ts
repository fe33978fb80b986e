import { isDeepStrictEqual } from "node:util";
import { hashOf } from "../definitions/fingerprint.ts";
import type { Problem } from "../definitions/problems.ts";
import type { Tree } from "../definitions/tree.ts";
import { locator } from "./gather.ts";
import type { Standing } from "./ledger.ts";
import { encodeRevision, idOf } from "./revision.ts";
import { cutActors } from "./text.ts";

export interface FileRevision {
  bytes: Buffer;
  mark: NonNullable<Standing["file"]>;
  locate(problem: Problem): Problem;
}

/** The gateway's own tree file as a revision like any other, so that it can be returned to. */
export function revisionOfTree({ text: whole, file, materials }: Tree): FileRevision {
  const { text, linesAbove } = cutActors(whole, file);
  const bytes = encodeRevision({ text, ...materials });
  return { bytes, mark: { hash: hashOf(whole), id: idOf(bytes) }, locate: locator(file, linesAbove) };
}

const FIELDS = {
  id: "id",
  data: "data",
  http: "http",
  mqtt: "mqtt",
  sync: "sync",
  ale: "ale",
  trust: "trust",
  outbox: "outboxLimit",
  epc: "prefixIndex",
} as const satisfies Record<string, keyof Tree>;

/** The sections that differ, which only a restart applies. */
export function sectionsChanged(before: Tree, after: Tree): string[] {
  return Object.entries(FIELDS)
    .filter(([, field]) => !isDeepStrictEqual(before[field], after[field]))
    .map(([section]) => section);
}
