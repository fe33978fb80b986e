// The two forms of a request: plain JSON, and the CBOR array [version, public key, signature, order].
import { sign, verify } from "node:crypto";
import * as v from "valibot";
import { checked } from "../../actors/kit/routes.ts";
import { decodeCbor, encodeCbor } from "../../drivers/cbor.ts";
import { messageOf } from "../../drivers/errors.ts";
import { decodeText } from "../../drivers/text.ts";
import { Refusal } from "./answers.ts";
import { fingerprintOf, type SigningKey, type TrustedKey } from "./keys.ts";

const VERSION = 1;
/** Keeps a signature that the key made for something else from passing as an order. */
const PURPOSE = "readpoint request 1";

const id = v.pipe(v.string(), v.maxLength(64));
const body = v.optional(v.unknown(), () => ({}));

const plain = v.strictObject({
  version: v.optional(v.literal(VERSION)),
  id: v.optional(v.union([id, v.number()])),
  body,
});

const order = v.object({
  id,
  purpose: v.literal(PURPOSE),
  gateway: v.string(),
  op: v.string(),
  ticket: v.string(),
  body,
});

/** What a signature covers. */
export type Order = Omit<v.InferOutput<typeof order>, "purpose">;

export function seal({ id, ...rest }: Order, key: SigningKey): Buffer {
  const bytes = encodeCbor({ id, purpose: PURPOSE, ...rest });
  return encodeCbor([VERSION, key.publicBytes, sign(null, bytes, key.privateKey), bytes]);
}

/** It starts as a CBOR array or map does, and as no text can. */
export function isEnvelope([first = 0]: Buffer): boolean {
  return first >= 0x80 && first <= 0xbf;
}

/** Checks the signature over the bytes as they came. Only then are they decoded. */
export function unseal(payload: Buffer, trusted: readonly TrustedKey[]): { order: Order; key: TrustedKey } {
  const { publicBytes, signature, bytes } = split(payload);
  const fingerprint = fingerprintOf(publicBytes);
  const key = trusted.find((candidate) => candidate.fingerprint === fingerprint);
  if (!key) {
    throw new Refusal(
      "unknown-key",
      `The request is signed by an unknown key, ${fingerprint}. Sign with one that the gateway's "trust" lists.`,
    );
  }
  if (!verify(null, bytes, key.publicKey, signature)) {
    throw new Refusal("altered", "The signature does not fit the request, which was altered on its way.");
  }
  return { order: wellFormed(() => checked(decodeCbor(bytes, bytes.length), order, "order")), key };
}

/** Where the parts of an envelope start. Each follows the two bytes that give its length. */
const AT = { key: 4, signature: 38, order: 102 };
const BYTE_STRING = 0x58;

/** By position, so that a stranger's megabytes never reach a decoder. */
function split(payload: Buffer): { publicBytes: Buffer; signature: Buffer; bytes: Buffer } {
  const holds = (at: number, ...bytes: number[]) => bytes.every((byte, i) => payload[at + i] === byte);
  const width = [1, 2, 4].find((_, index) => holds(AT.order, BYTE_STRING + index));
  if (width && holds(0, 0x84, VERSION, BYTE_STRING, 32) && holds(AT.signature - 2, BYTE_STRING, 64)) {
    const bytes = payload.subarray(AT.order + 1 + width);
    if (bytes.length > 0 && payload.readUIntBE(AT.order + 1, width) === bytes.length) {
      return {
        publicBytes: payload.subarray(AT.key, AT.signature - 2),
        signature: payload.subarray(AT.signature, AT.order),
        bytes,
      };
    }
  }
  throw new Refusal(
    "malformed",
    `This is not a signed request of version ${VERSION}: the CBOR array [${VERSION}, key, signature, order].`,
  );
}

export function readPlain(payload: Buffer): v.InferOutput<typeof plain> {
  return wellFormed(() =>
    checked(JSON.parse(decodeText(payload, "request").trim() || "{}"), plain, "request"),
  );
}

export function wellFormed<Result>(read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    const lead = error instanceof SyntaxError ? 'A request is JSON, like {"id": "1", "body": {}}. ' : "";
    throw new Refusal("malformed", lead + messageOf(error));
  }
}

const GLANCE_BYTES = 256;

/** The id near the start of a request that may be unreadable, so that its refusal finds who sent it. */
export function glimpseId(payload: Buffer): string | number | null {
  const start = payload.subarray(0, GLANCE_BYTES);
  if (!isEnvelope(payload)) {
    const [, text, number] = /"id"\s*:\s*(?:"([^"\\]{0,64})"|(\d{1,15})\b)/.exec(start.toString()) ?? [];
    return text ?? (number ? Number(number) : null);
  }
  // In CBOR, "b" starts a text of two bytes, and 0x60 plus a length up to 23 any short text.
  const at = start.indexOf("bid", AT.order) + 3;
  const length = (start[at] ?? 0) - 0x60;
  return at > AT.order && length >= 0 && length <= 23
    ? start.toString("utf8", at + 1, at + 1 + length)
    : null;
}
