import { canonicalLink, isLink, parseDigitalLink } from "./digital-link.ts";
import { grammarOf, type Identity, kindNamed } from "./identities.ts";
import { attempt, LONGEST_TEXT } from "./invalid.ts";
import { elementsOf } from "./keys.ts";
import { identityUri, parseIdentity, parseRaw, parseTag, rawUri, splitUrn, type Urn } from "./urn.ts";

/**
 * One key for all the spellings of a thing or a class: its canonical Digital Link where it has one.
 * A URI that is not understood is its own key. Never throws. The hub stores these keys, so they must not change.
 */
export function canonicalKey(uri: string): string {
  if (uri.length > LONGEST_TEXT) return uri;
  return attempt(() => keyOf(uri)) ?? uri;
}

function keyOf(uri: string): string | undefined {
  if (isLink(uri)) return canonicalLink(parseDigitalLink(uri.replace(/\?.*/s, "")));
  const urn = splitUrn(uri);
  switch (urn?.form) {
    case "id":
    case "class":
      return keyOfIdentity(parseIdentity(urn));
    case "tag":
      return keyOfIdentity(parseTag(urn).identity);
    case "idpat":
      return keyOfPattern(urn);
    case "raw": {
      const { hex, afi } = parseRaw(urn);
      return rawUri(hex, afi);
    }
    default:
      return undefined;
  }
}

function keyOfIdentity(identity: Identity): string {
  const elements = elementsOf(identity);
  return elements ? canonicalLink(elements) : identityUri(identity);
}

/** The kinds whose key, without its serial, names a class. A GLN alone names a place instead. */
const CLASS_KINDS = ["sgtin", "itip", "grai", "gdti", "sgcn", "cpi"];

function keyOfPattern({ name, body }: Urn): string | undefined {
  const kind = kindNamed(name);
  const parts = body.split(".");
  if (!parts.includes("*")) return keyOfIdentity(parseIdentity({ form: "id", name, body }));
  const onlySerialOpen =
    parts.length === grammarOf(kind).fields.length && parts.indexOf("*") === parts.length - 1;
  if (!onlySerialOpen || !CLASS_KINDS.includes(kind)) return undefined;
  const member = parseIdentity({ form: "id", name, body: body.replace(/\*$/, "1") });
  return keyOfIdentity({ kind, fields: member.fields.with(-1, "") });
}
