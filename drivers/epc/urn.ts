import { quote } from "../errors.ts";
import type { Tag } from "./binary.ts";
import { checkedIdentity, grammarOf, type Identity, type Kind, kindNamed } from "./identities.ts";
import { invalid } from "./invalid.ts";
import { checkFilter, schemeNamed } from "./schemes.ts";

export const percentEscape = (character: string) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`;

export function escapeField(value: string): string {
  return value.replace(/["#%&/<>?]/g, percentEscape);
}

export function unescapeField(text: string): string {
  return text.replace(/%(2[2356F]|3[CEF])|["#%&/<>?]/gi, (found, code?: string) => {
    if (code) return String.fromCharCode(Number.parseInt(code, 16));
    if (found === "%")
      throw invalid(`${quote(text)} has an escape other than %22 %23 %25 %26 %2F %3C %3E %3F`);
    throw invalid(`${found} in ${quote(text)} must be written ${percentEscape(found)}`);
  });
}

/** Lots are classes of things, not things. */
const formOf = (kind: Kind) => (kind === "lgtin" ? "class" : "id");

export function identityUri({ kind, fields }: Identity): string {
  return ["urn:epc", formOf(kind), kind, fields.map(escapeField).join(".")].join(":");
}

export function tagUri({ scheme, filter, identity }: Tag): string {
  const fields = identity.fields.map(escapeField).join(".");
  return `urn:epc:tag:${scheme.name.toLowerCase()}:${scheme.filterBits > 0 ? `${filter}.` : ""}${fields}`;
}

/** `afi` is the application family of a tag that holds an ISO identifier. */
export function rawUri(hex: string, afi?: number): string {
  const family = afi === undefined ? "" : `x${afi.toString(16).toUpperCase().padStart(2, "0")}.`;
  return `urn:epc:raw:${hex.length * 4}.${family}x${hex}`;
}

export interface Urn {
  /** "id", "tag", "pat" and so on, in lower case. */
  readonly form: string;
  readonly name: string;
  readonly body: string;
}

/** Control fields such as `[umi=1]` describe the PC word, not the EPC, and are passed over. */
const URN = /^urn:epc:([a-z]+):(?:([a-z][^:]*):)?(?:(?:\[(?:att|umi|xpc)=x?[0-9a-f]+\])+:)?(.*)$/is;

export function splitUrn(text: string): Urn | undefined {
  const [, form, name = "", body = ""] = URN.exec(text) ?? [];
  return form === undefined ? undefined : { form: form.toLowerCase(), name, body };
}

/** Only the last field can hold dots. */
export function splitFields(body: string, kind: Kind, withFilter: boolean): string[] {
  const names = [...(withFilter ? ["filter"] : []), ...grammarOf(kind).fields.map(({ name }) => name)];
  const parts = body.split(".");
  const last = parts.slice(names.length - 1).join(".");
  const dotsFit = !last.includes(".") || grammarOf(kind).fields.at(-1)?.syntax.test("a.b");
  if (parts.length >= names.length && dotsFit) return [...parts.slice(0, names.length - 1), last];
  throw invalid(
    `it needs ${names.length} fields with dots between (${names.join(", ")}), not ${parts.length}`,
  );
}

export function parseIdentity({ form, name, body }: Urn): Identity {
  const kind = kindNamed(name);
  if (form !== formOf(kind)) throw invalid(`it must start with urn:epc:${formOf(kind)}:${kind}`);
  return checkedIdentity(kind, splitFields(body, kind, false).map(unescapeField));
}

export function parseFilter(text: string, filterBits: number): number {
  if (!/^(0|[1-9]\d*)$/.test(text)) throw invalid(`the filter value ${quote(text)} must be a plain number`);
  checkFilter(Number(text), filterBits);
  return Number(text);
}

export function parseTag({ name, body }: Urn): Tag {
  const scheme = schemeNamed(name);
  const fields = splitFields(body, scheme.kind, scheme.filterBits > 0);
  const filter = scheme.filterBits > 0 ? parseFilter(fields.shift() ?? "", scheme.filterBits) : 0;
  return { scheme, filter, identity: checkedIdentity(scheme.kind, fields.map(unescapeField)) };
}

const MOST_RAW_BITS = 4096;

export function parseRaw({ name, body }: Urn): { hex: string; afi?: number } {
  const [, length, afi, hex, decimal] =
    /^(\d+)\.(?:(?:x([0-9a-f]{2})\.)?x([0-9a-f]*)|(\d+))$/i.exec(body) ?? [];
  if (name !== "" || length === undefined) throw invalid("a raw URI looks like urn:epc:raw:32.x1234ABCD");
  const bits = Number(length);
  if (bits % 4 !== 0 || bits > MOST_RAW_BITS) {
    throw invalid(`its length ${length} must be a multiple of 4, up to ${MOST_RAW_BITS}`);
  }
  const digits =
    hex ??
    BigInt(decimal ?? 0)
      .toString(16)
      .padStart(bits / 4, "0");
  if (digits.length * 4 !== bits) throw invalid(`it announces ${bits} bits but holds ${digits.length * 4}`);
  return { hex: digits.toUpperCase(), afi: afi === undefined ? undefined : Number.parseInt(afi, 16) };
}
