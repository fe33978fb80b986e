import { messageOf, quote } from "../errors.ts";
import type { Elements } from "./ais.ts";
import { type Tag, writeTag } from "./binary.ts";
import { cleanHex, defaults, readAnyTag } from "./decode.ts";
import { digitalLink, isLink, parseDigitalLink } from "./digital-link.ts";
import { elementString, parseElementString } from "./element-string.ts";
import type { Identity, Kind } from "./identities.ts";
import { attempt, checkLength, explained, invalid } from "./invalid.ts";
import { elementsOf, identityOf, kindOf } from "./keys.ts";
import { leadingDates, PLUS_SCHEMES, type PlusScheme, writePlusTag } from "./plus.ts";
import { SCHEMES, type Scheme, schemeNamed } from "./schemes.ts";
import type { PrefixIndex } from "./segments.ts";
import { identityUri, parseIdentity, parseRaw, parseTag, rawUri, splitUrn, tagUri } from "./urn.ts";

export interface EncodeOptions {
  /** Such as "sgtin-198" or "sgtin+". By default the first that can hold the value. */
  readonly scheme?: string;
  /** By default that of a tag URI, or else 0. */
  readonly filter?: number;
  /** Needed to get from a Digital Link or element string to a URN or a TDS 1.x scheme. */
  readonly companyPrefixLength?: number;
  /** For 64-bit EPCs, in place of the index given to `usePrefixIndex`. */
  readonly prefixes?: PrefixIndex;
}

export type EpcNotation = "hex" | "raw" | "tag" | "id" | "digitalLink" | "elementString";

/** As much as a notation tells: an identity or GS1 elements, and perhaps how they are encoded. */
type Parsed = ({ identity: Identity } | { elements: Elements }) & {
  scheme?: Scheme | PlusScheme;
  filter?: number;
};

/** The hex, in whole 16-bit words, of a tag, identity or raw URI, a Digital Link or an element string. */
export function encodeEpc(text: string, options: EncodeOptions = {}): string {
  return explained(
    () => `${quote(text)} cannot be encoded`,
    () => convert(text, "hex", options),
  );
}

/** Takes what `encodeEpc` takes, and writes it in another notation. */
export function convertEpc(text: string, to: EpcNotation, options: EncodeOptions = {}): string {
  return explained(
    () => `${quote(text)} cannot be converted`,
    () => convert(text, to, options),
  );
}

function convert(input: string, to: EpcNotation, given: EncodeOptions): string {
  checkLength(input);
  const options = { ...given, prefixes: given.prefixes ?? defaults.prefixes };
  // A scanner may name the symbology first, as in ]C1 or ]d2.
  const text = input.trim().replace(/^\][A-Za-z]\d/, "");
  const urn = splitUrn(text);
  const reencodes = options.scheme !== undefined || options.filter !== undefined;
  if (urn?.form === "raw" && !reencodes && (to === "hex" || to === "raw")) {
    const { hex, afi } = parseRaw(urn);
    return to === "hex" ? hex : rawUri(hex, afi);
  }
  const parsed = parse(text, options);
  switch (to) {
    case "hex":
      return hexOf(parsed, options);
    case "raw":
      return rawUri(hexOf(parsed, options));
    case "tag":
      return tagUri(tagOf(parsed, options));
    case "id":
      return identityUri(identityIn(parsed, options));
    case "digitalLink":
      return digitalLink(elementsIn(parsed));
    case "elementString":
      return elementString(elementsIn(parsed));
    default:
      throw invalid(`${quote(to)} is not one of hex, raw, tag, id, digitalLink and elementString`);
  }
}

function parse(text: string, { prefixes }: EncodeOptions): Parsed {
  if (isLink(text)) return { elements: parseDigitalLink(text) };
  const urn = splitUrn(text);
  if (urn?.form === "tag") return parseTag(urn);
  if (urn?.form === "id" || urn?.form === "class") return { identity: parseIdentity(urn) };
  if (urn?.form === "raw") {
    const { hex, afi } = parseRaw(urn);
    const tag = afi === undefined ? readAnyTag(hex, prefixes) : "It is an ISO identifier, not an EPC.";
    if (typeof tag === "string") throw invalid(tag.slice(0, -1));
    return tag;
  }
  if (/^(0x)?[0-9a-f]+$/i.test(text) && typeof readAnyTag(cleanHex(text), prefixes) === "object") {
    if (!attempt(() => parseElementString(text)))
      throw invalid("it is already an EPC in hex; decode it instead");
  }
  if (text !== "" && !/^[a-z]/i.test(text)) return { elements: parseElementString(text) };
  throw invalid(
    "give a urn:epc:tag:, urn:epc:id: or urn:epc:raw: URI, a Digital Link or a GS1 element string",
  );
}

function identityIn(parsed: Parsed, options: EncodeOptions): Identity {
  return "identity" in parsed ? parsed.identity : identityOf(parsed.elements, options.companyPrefixLength);
}

function elementsIn(parsed: Parsed): Elements {
  const elements = "elements" in parsed ? parsed.elements : elementsOf(parsed.identity);
  if (!elements) throw invalid("it is not a GS1 key, so it has only URNs and its own binary scheme");
  return elements;
}

function checkKind(scheme: Scheme | PlusScheme, kind: Kind): void {
  if (scheme.kind !== kind) throw invalid(`${scheme.name} cannot hold this ${kind.toUpperCase()}`);
}

const noScheme = (kind: Kind) => invalid(`no tag encoding is defined for ${kind.toUpperCase()}`);

function hexOf(parsed: Parsed, options: EncodeOptions): string {
  const scheme = plusSchemeFor(parsed, options);
  if (!scheme) return writeTag(tagOf(parsed, options), options.prefixes);
  const elements = elementsIn(parsed);
  checkKind(scheme, kindOf(elements));
  return writePlusTag({ scheme, filter: options.filter ?? parsed.filter ?? 0, elements });
}

/** The '+' scheme that was asked for, or the one that a GS1 key of unknown prefix length must take. */
function plusSchemeFor(
  parsed: Parsed,
  { scheme, companyPrefixLength }: EncodeOptions,
): PlusScheme | undefined {
  if (scheme?.endsWith("+")) {
    const named = PLUS_SCHEMES.find(({ name }) => name === scheme.toUpperCase());
    if (named) return named;
    throw invalid(`${quote(scheme)} is not one of ${PLUS_SCHEMES.map(({ name }) => name).join(", ")}`);
  }
  if (scheme !== undefined || companyPrefixLength !== undefined || "identity" in parsed) return undefined;
  if (parsed.scheme && "ais" in parsed.scheme) return parsed.scheme;
  const kind = kindOf(parsed.elements);
  const onlyAddsDate =
    kind === "sgtin" && parsed.elements.size === 3 && leadingDates(parsed.elements).length === 1;
  const found = PLUS_SCHEMES.find(
    (candidate) => candidate.kind === kind && !!candidate.dated === onlyAddsDate,
  );
  if (!found) throw noScheme(kind);
  return found;
}

function tagOf(parsed: Parsed, options: EncodeOptions): Tag {
  const identity = identityIn(parsed, options);
  const filter = options.filter ?? parsed.filter ?? 0;
  const own = parsed.scheme && "segments" in parsed.scheme ? parsed.scheme : undefined;
  const named = options.scheme === undefined ? own : schemeNamed(options.scheme);
  const candidates = named
    ? [named]
    : SCHEMES.filter(({ kind, size }) => kind === identity.kind && size !== 64);
  const write = (scheme: Scheme) => writeTag({ scheme, filter, identity }, options.prefixes);
  const scheme = candidates.find((candidate) => attempt(() => write(candidate))) ?? candidates[0];
  if (!scheme) throw noScheme(identity.kind);
  checkKind(scheme, identity.kind);
  try {
    write(scheme);
  } catch (error) {
    const roomier = SCHEMES.find((other) => other.kind === identity.kind && attempt(() => write(other)));
    throw invalid(`in ${scheme.name}, ${messageOf(error)}${roomier ? `; use ${roomier.name}` : ""}`);
  }
  return { scheme, filter, identity };
}
