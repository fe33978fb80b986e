// Specs come, and specs and reports go, as JSON or as the standard's XML.
import type * as v from "valibot";
import { quote, ReadpointError } from "../../../drivers/errors.ts";
import { readXml } from "../../../drivers/xml/read.ts";
import type { XmlElement } from "../../../drivers/xml/tree.ts";
import { readJson } from "../../kit/routes.ts";
import { AleException, type ExceptionName } from "../exceptions.ts";
import type { ECSpec, LRSpec } from "../model.ts";
import { ecSpec, lrSpec } from "../spec/schema.ts";
import { readLRSpec, readSpec } from "../xml/read.ts";

const LESS_THAN = 0x3c;
/** Blanks, byte-order marks and the zeros of UTF-16. */
const isPadding = (byte: number): boolean => byte <= 0x20 || [0xef, 0xbb, 0xbf, 0xfe, 0xff].includes(byte);

/** Goes by the body and not by its declared type, which curl gets wrong unless told. */
function bodyReader<Value>(
  root: string,
  exception: ExceptionName,
  schema: v.GenericSchema<unknown, Value>,
  fromXml: (element: XmlElement) => Value,
): (request: Request) => Promise<Value> {
  return async (request) => {
    const body = new Uint8Array(await request.arrayBuffer());
    try {
      if (body.find((byte) => !isPadding(byte)) !== LESS_THAN) {
        return await readJson(new Request(request.url, { method: "POST", body }), schema);
      }
      const element = readXml(body, { name: "body" });
      if (element.name.toLowerCase() === root.toLowerCase()) return fromXml(element);
      throw new AleException(exception, `The root element is ${quote(element.name)}. Send an ${root}.`);
    } catch (error) {
      const isInvalid = error instanceof ReadpointError && error.code === "invalid";
      throw isInvalid ? new AleException(exception, error.message) : error;
    }
  };
}

export const specIn = bodyReader<ECSpec>("ECSpec", "ECSpecValidation", ecSpec, readSpec);
export const lrSpecIn = bodyReader<LRSpec>("LRSpec", "Validation", lrSpec, readLRSpec);

/** JSON, unless `Accept` ranks XML above it. */
export function negotiated<Value>(request: Request, value: Value, toXml: (value: Value) => string): Response {
  const accept = request.headers.get("accept") ?? "";
  const headers = { vary: "accept" };
  if (rankOf(accept, "xml") <= rankOf(accept, "json")) return Response.json(value, { headers });
  const type = /application\/xml/i.test(accept) ? "application/xml" : "text/xml";
  return new Response(toXml(value), { headers: { ...headers, "content-type": `${type}; charset=utf-8` } });
}

function rankOf(accept: string, subtype: string): number {
  const ranges = accept.toLowerCase().split(",");
  const named = ranges.filter((range) => range.split(";")[0]?.trim().endsWith(`/${subtype}`));
  return Math.max(0, ...named.map((range) => Number(/;\s*q=([\d.]+)/.exec(range)?.[1] ?? 1) || 0));
}
