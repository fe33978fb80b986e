// SOAP 1.1 itself: envelopes in, envelopes and faults out.
import { quote, ReadpointError } from "../../../drivers/errors.ts";
import { readXml } from "../../../drivers/xml/read.ts";
import { childrenOf, type XmlElement, type XmlNode } from "../../../drivers/xml/tree.ts";
import { writeXml } from "../../../drivers/xml/write.ts";

const ENVELOPE = "http://schemas.xmlsoap.org/soap/envelope/";
const NEXT_ACTOR = "http://schemas.xmlsoap.org/soap/actor/next";
const XML_TYPE = "text/xml; charset=utf-8";

export type FaultCode = "Client" | "Server" | "VersionMismatch" | "MustUnderstand";

/** A message that SOAP's own rules refuse. */
export class EnvelopeError extends ReadpointError {
  readonly faultCode: FaultCode;

  constructor(faultCode: FaultCode, message: string) {
    super("invalid", message);
    this.faultCode = faultCode;
  }
}

/** The one element in the body. */
export function openEnvelope(message: Uint8Array | string): XmlElement {
  const root = readXml(message, { name: "request" });
  if (root.name !== "Envelope") {
    throw new EnvelopeError(
      "Client",
      `The root is ${quote(root.name)}. Wrap the call in a SOAP 1.1 Envelope.`,
    );
  }
  if (root.namespace !== ENVELOPE) {
    throw new EnvelopeError(
      "VersionMismatch",
      `Only SOAP 1.1 is spoken here. Use the namespace ${ENVELOPE}.`,
    );
  }
  const demanded = childrenOf(root, "Header")
    .flatMap((header) => childrenOf(header))
    .find(mustBeUnderstood);
  if (demanded) {
    const remedy = "Leave it out. A token goes in the HTTP header Authorization.";
    throw new EnvelopeError(
      "MustUnderstand",
      `The header ${quote(demanded.name)} is not understood. ${remedy}`,
    );
  }
  const [call, ...more] = childrenOf(root, "Body").flatMap((body) => childrenOf(body));
  if (call && more.length === 0) return call;
  throw new EnvelopeError(
    "Client",
    "The Body must hold exactly one element: the call, in document/literal style.",
  );
}

function mustBeUnderstood({ attributes }: XmlElement): boolean {
  const isForUs = (attributes[`{${ENVELOPE}}actor`] ?? NEXT_ACTOR) === NEXT_ACTOR;
  return isForUs && /^(1|true)$/.test(attributes[`{${ENVELOPE}}mustUnderstand`] ?? "");
}

/** `prefixes` are those that the content needs. */
export function envelope(content: XmlNode, prefixes: Record<string, string>, status = 200): Response {
  const body = { name: "Body", namespace: ENVELOPE, children: [content] };
  const root = { name: "Envelope", namespace: ENVELOPE, children: [body] };
  return xmlResponse(writeXml(root, { prefixes: { soap: ENVELOPE, ...prefixes } }), status);
}

/** With a length, since some old SOAP stacks cannot read a chunked answer. */
export function xmlResponse(xml: string, status = 200): Response {
  const headers = { "content-type": XML_TYPE, "content-length": String(Buffer.byteLength(xml)) };
  return new Response(xml, { status, headers });
}

export function fault(code: FaultCode, reason: string, detail?: XmlNode): XmlNode {
  const children = [
    { name: "faultcode", children: [`soap:${code}`] },
    { name: "faultstring", children: [reason] },
    detail && { name: "detail", children: [detail] },
  ];
  return { name: "Fault", namespace: ENVELOPE, children };
}
