import type { Context } from "hono";
import { accepts } from "hono/accepts";
import { quote } from "../../../drivers/errors.ts";
import { type ContextEntry, type Namespaces, namespacesOf } from "../events/context.ts";
import { isUri } from "../events/formats.ts";
import { EpcisException } from "./problems.ts";

const JSON_TYPE = "application/json";
const JSON_LD_TYPE = "application/ld+json";
const VERSION = "2.0.0";

export const GS1_HEADERS = { "GS1-EPCIS-Version": VERSION, "GS1-CBV-Version": VERSION };

const FORMATS = {
  "GS1-EPC-Format": ["No_Preference", "Never_Translates", "Always_GS1_Digital_Link", "Always_EPC_URN"],
  // GS1's JSON Schema forbids the URNs of standard words, so Always_URN is not here.
  "GS1-CBV-XML-Format": ["No_Preference", "Never_Translates", "Always_Web_URI"],
};

/** The media type to answer in. Refuses a request for any form or version that the hub cannot give. */
export function negotiate(context: Context): string {
  const header = (name: string) => context.req.header(name);
  const refuse = (name: string, remedy: string) =>
    new EpcisException("NotAcceptableException", `${name} is ${quote(header(name))}. ${remedy}`);

  for (const standard of ["GS1-EPCIS", "GS1-CBV"]) {
    const [min, max] = [`${standard}-Min`, `${standard}-Max`];
    const remedy = `This hub speaks version ${VERSION} only.`;
    if (!(compareWithOurs(header(min) ?? VERSION) <= 0)) throw refuse(min, remedy);
    if (!(compareWithOurs(header(max) ?? VERSION) >= 0)) throw refuse(max, remedy);
  }

  for (const [name, formats] of Object.entries(FORMATS)) {
    const format = header(name);
    if (format && !formats.includes(format)) throw refuse(name, `Send one of ${formats.join(", ")}.`);
  }

  if (!header("Accept")) return JSON_TYPE;
  const type = accepts(context, { header: "Accept", supports: [JSON_TYPE, JSON_LD_TYPE], default: "" });
  if (type) return type;
  if (/(?:\*|application)\/\*/.test(header("Accept") ?? "")) return JSON_TYPE;
  throw refuse("Accept", `Ask for ${JSON_TYPE} or ${JSON_LD_TYPE}.`);
}

/** Refuses a body that is not EPCIS 2.0 in JSON, by its headers. */
export function checkWrite({ req }: Context): void {
  const type = req.header("Content-Type");
  if (!/^application\/(?:ld\+)?json\s*(?:;|$)/i.test(type ?? "")) {
    const detail = `Content-Type is ${type ? quote(type) : "missing"}. Send ${JSON_TYPE} or ${JSON_LD_TYPE}.`;
    throw new EpcisException("UnsupportedMediaTypeException", detail);
  }
  const version = req.header("GS1-EPCIS-Version") ?? VERSION;
  if (!/^2(?:\.\d+)*$/.test(version)) {
    const detail = `GS1-EPCIS-Version is ${quote(version)}. This hub speaks version ${VERSION} only.`;
    throw new EpcisException("NotAcceptableException", detail);
  }
}

const PREFIX_NAME = /^[\w.-]+$/;
const LONGEST_ANNOUNCEMENT = 2000;

/** The prefixes that a request declares, as in `GS1-Extensions: ex=https://example.com/epcis/`. */
export function declaredNamespaces({ req }: Context): Namespaces {
  const pairs = (req.header("GS1-Extensions") ?? "").matchAll(/([\w.-]+)\s*=\s*([^\s,]+)/g);
  return new Map([...pairs].map(([, prefix = "", namespace = ""]) => [prefix, namespace]));
}

/** Repeats in a header the prefixes of the answer's `@context`, if a header can hold them. */
export function announceNamespaces(context: Context, entries: ContextEntry[]): void {
  const pairs = [...namespacesOf(entries, new Map())]
    .filter(([prefix, namespace]) => PREFIX_NAME.test(prefix) && isUri(namespace) && !namespace.includes(","))
    .map((pair) => pair.join("="))
    .join(",");
  if (pairs && pairs.length <= LONGEST_ANNOUNCEMENT) context.header("GS1-Extensions", pairs);
}

/** Negative for a version before 2.0, positive for a later one, and NaN for what is no version. */
function compareWithOurs(version: string): number {
  const [major = Number.NaN, minor = 0] = version.split(".").map(Number);
  return major === 2 ? minor : major - 2;
}
