const MAX_URI_LENGTH = 1024;

// RFC 3986, without IPv6 hosts and user names.
const CHARACTER = String.raw`(?:[\w.~!$&'()*+,;=:@/?-]|%[\da-f]{2})`;
const AUTHORITY = String.raw`//[\w.~-]+(?::\d{1,5})?(?=[/?#]|$)`;
const URI = new RegExp(
  String.raw`^[a-z][a-z\d+.-]*:(?:${AUTHORITY}|(?![/?#]|$))${CHARACTER}*(?:#${CHARACTER}*)?$`,
  "i",
);

/** For URIs that we write. Stricter than what the hub takes, so that any receiver accepts them. */
export function isPlainUri(text: string): boolean {
  return text.length <= MAX_URI_LENGTH && URI.test(text);
}

/** Any text as one part of a URI. Never throws: half a surrogate pair becomes U+FFFD. */
export function uriPart(text: string): string {
  return encodeURIComponent(Buffer.from(text).toString());
}

const TEXT_ID = "urn:readpoint:id:";

/** A URI as it is, and any other identifier inside one, since EPCIS names things by URI alone. */
export function asUri(text: string, scheme?: string): string {
  if (URI.test(text)) return text;
  return TEXT_ID + (scheme ? `${uriPart(scheme)}:` : "") + uriPart(text);
}
