// From what people type, paste or scan to the URI that events would hold.
import { convertEpc, decodeEpc } from "../../../drivers/epc/index.ts";
import { attempt } from "../../../drivers/epc/invalid.ts";
import { quote, ReadpointError } from "../../../drivers/errors.ts";
import { asUri, uriPart } from "../../../drivers/uri.ts";
import { isUri } from "../events/formats.ts";
import { identityOf } from "../events/identity.ts";

export function keyOf(uri: string): string {
  return identityOf(uri).key;
}

function linkOf(barcode: string): string | undefined {
  return attempt(() => convertEpc(barcode, "digitalLink"));
}

function gtinLink(text: string): string | undefined {
  return /^(?:\d{8}|\d{12,14})$/.test(text) ? linkOf(`(01)${text.padStart(14, "0")}`) : undefined;
}

function glnLink(ai: "414" | "417", text: string): string | undefined {
  return /^\d{13}$/.test(text) ? linkOf(`(${ai})${text}`) : undefined;
}

function fromUri(text: string): string | undefined {
  if (/^urn:epc:tag:/i.test(text)) return convertEpc(text, "id");
  if (!/^(?:urn:|https?:\/\/|geo:|[a-z][a-z\d+.-]*:\/\/)/i.test(text) || !isUri(text)) return undefined;
  return /^urn:epc:(?:id|raw):/i.test(text) ? (attempt(() => convertEpc(text, "id")) ?? text) : text;
}

/** A tag that decodes comes first, then a barcode, and last the hex of a tag that holds no EPC. */
export function itemUri(given: string): string {
  const text = given.trim();
  const tag = attempt(() => decodeEpc(text));
  const uri =
    (tag?.scheme ? tag.id : undefined) ??
    fromUri(text) ??
    (/^\d{18}$/.test(text) ? linkOf(`(00)${text}`) : gtinLink(text)) ??
    linkOf(text) ??
    (tag && tag.hex.length % 4 === 0 ? tag.id : undefined) ??
    (isUri(text) ? text : undefined);
  if (uri !== undefined) return uri;
  // A barcode's own complaint, such as a wrong check digit, says more.
  if (/^[(\]]/.test(text)) return convertEpc(text, "digitalLink");
  throw new ReadpointError(
    "invalid",
    `${quote(given)} names no item. Give its hex, a URN, a Digital Link or a barcode string like (01)80614141123458(21)5.`,
  );
}

/** A name of the user's own becomes a URI in `space`. */
function named(space: string, text: string): string {
  const barcode = text.startsWith("(") ? linkOf(text) : undefined;
  return fromUri(text) ?? barcode ?? `urn:readpoint:${space}:${uriPart(text)}`;
}

export const productUri = (text: string): string => gtinLink(text) ?? named("product", text);
export const organizationUri = (text: string): string => glnLink("417", text) ?? named("organization", text);
export const containerTypeUri = (text: string): string => named("container-type", text);

/** A plain name is spelt as `epcis.capture` spells it. */
export const transactionUri = (text: string): string => (isUri(text) ? text : asUri(text));

export function placeUri(text: string): string {
  return glnLink("414", text) ?? (text.startsWith("(") ? linkOf(text) : undefined) ?? transactionUri(text);
}
