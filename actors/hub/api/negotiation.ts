import type { Context } from "hono";
import { accepts } from "hono/accepts";
import { quote } from "../../../drivers/errors.ts";
import { EpcisException } from "./problems.ts";

const JSON_TYPE = "application/json";
const JSON_LD_TYPE = "application/ld+json";
const VERSION = "2.0.0";

export const GS1_HEADERS = { "GS1-EPCIS-Version": VERSION, "GS1-CBV-Version": VERSION };

/** The formats in which events may come back as they were captured. */
const UNTRANSLATED = ["No_Preference", "Never_Translates"];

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

  const format = header("GS1-EPC-Format");
  if (format && !UNTRANSLATED.includes(format)) {
    throw refuse("GS1-EPC-Format", `Events come back as captured: send ${UNTRANSLATED.join(" or ")}.`);
  }

  if (!header("Accept")) return JSON_TYPE;
  const type = accepts(context, { header: "Accept", supports: [JSON_TYPE, JSON_LD_TYPE], default: "" });
  if (type) return type;
  if (header("Accept")?.includes("*/*")) return JSON_TYPE;
  throw refuse("Accept", `Ask for ${JSON_TYPE} or ${JSON_LD_TYPE}.`);
}

/** Negative for a version before 2.0, positive for a later one, and NaN for what is no version. */
function compareWithOurs(version: string): number {
  const [major = Number.NaN, minor = 0] = version.split(".").map(Number);
  return major === 2 ? minor : major - 2;
}
