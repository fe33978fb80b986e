import { execFileSync } from "node:child_process";
import { vector } from "../../support/needs.ts";

/** Judges a document by the Auto-ID Center's schema. Needs "vectors" and "xmllint". */
export function assertValidPml(input) {
  const schema = vector("pml/AutoIdPmlCore.xsd");
  execFileSync("xmllint", ["--noout", "--nonet", "--schema", schema, "-"], { input, stdio: "pipe" });
}

export const HOSTILE = "]]></Text><x a='\"'>&amp;\r\n\t\0\x1d\uFFFF\uD800😀";
