import { quote, ReadpointError } from "../../../drivers/errors.ts";
import { suggest } from "../../../drivers/suggest.ts";
import { childrenOf, type XmlElement } from "../../../drivers/xml/tree.ts";
import { problem, type RefusalStatus, type Role, wrongMethod } from "../../kit/routes.ts";
import type { Engine } from "../engine.ts";
import { AleException } from "../exceptions.ts";
import { PREFIXES } from "../xml/namespaces.ts";
import { EnvelopeError, envelope, fault, openEnvelope, xmlResponse } from "./envelope.ts";
import {
  type Method,
  requestElement,
  resultElement,
  SERVICES,
  type Service,
  type ServiceName,
} from "./services.ts";

export async function serveSoap(
  name: ServiceName,
  engine: Engine,
  request: Request,
  role: Role | undefined,
): Promise<Response> {
  const { origin, pathname } = new URL(request.url);
  const path = `/services/${name}`;
  if (pathname.replace(/\/$/, "") !== path) {
    return problem(404, "Not Found", `Nothing is served at ${quote(pathname)}. Use ${path}.`);
  }
  if (request.method === "POST") return answer(SERVICES[name], engine, request, role);
  if (request.method === "GET" || request.method === "HEAD") {
    return xmlResponse((await import("./wsdl.ts")).describeService(name, origin + path));
  }
  return wrongMethod(`${path} takes POST, and GET for its WSDL.`, ["GET", "HEAD", "POST"]);
}

/** What the HTTP server refused, as a fault. The status stays, since clients send a password only after a 401. */
export function refusalFault(name: ServiceName, status: RefusalStatus, detail: string): Response {
  const { namespace } = SERVICES[name];
  const error = status === 413 ? new EnvelopeError("Client", detail) : new AleException("Security", detail);
  return envelope(faultOf(error, namespace), { impl: namespace, ...PREFIXES }, status);
}

async function answer(
  service: Service,
  engine: Engine,
  request: Request,
  role: Role | undefined,
): Promise<Response> {
  const { namespace } = service;
  const prefixes = { impl: namespace, ...PREFIXES };
  try {
    const call = openEnvelope(await bodyOf(request));
    const [name, method] = methodOf(service, call);
    if (method.role === "write" && role !== "write" && role !== "admin") {
      throw new AleException("Security", `${name} needs the role write. Send a token that has it.`);
    }
    const content = await method.run(engine, argumentsOf(method, call), request.signal);
    return envelope({ ...content, name: resultElement(service, name), namespace }, prefixes);
  } catch (error) {
    if (request.signal.aborted) throw error;
    return envelope(faultOf(error, namespace), prefixes, 500);
  }
}

/** Over HTTP, the header's charset outranks the XML declaration. */
async function bodyOf(request: Request): Promise<Uint8Array | string> {
  const bytes = new Uint8Array(await request.arrayBuffer());
  const charset = /charset="?([\w-]+)/i.exec(request.headers.get("content-type") ?? "")?.[1];
  if (!charset || /^utf-?(8|16)/i.test(charset)) return bytes;
  try {
    return new TextDecoder(charset, { fatal: true }).decode(bytes);
  } catch {
    throw new EnvelopeError("Client", `The request cannot be read as ${quote(charset)}. Send it as UTF-8.`);
  }
}

function methodOf({ namespace, methods }: Service, call: XmlElement): [string, Method] {
  // Both services have a Define, so a call that went to the wrong one must not be guessed at.
  if (call.namespace !== namespace) {
    const remedy = `This service takes calls in ${namespace}.`;
    throw new EnvelopeError(
      "Client",
      `${quote(call.name)} is in the namespace ${quote(call.namespace)}. ${remedy}`,
    );
  }
  const found = Object.entries(methods).find(([name]) => name.toLowerCase() === call.name.toLowerCase());
  if (found) return found;
  const known = Object.keys(methods).map(requestElement);
  throw new EnvelopeError("Client", `${quote(call.name)} is not a method. ${suggest(call.name, known)}`);
}

function argumentsOf({ takes }: Method, call: XmlElement): Record<string, unknown> {
  // A misspelt `readers` would otherwise read as none, and empty a composite.
  const stranger = childrenOf(call).find(({ name }) => !Object.hasOwn(takes, name));
  if (stranger && Object.keys(takes).length > 0) {
    const remedy = suggest(stranger.name, Object.keys(takes));
    throw new EnvelopeError("Client", `${call.name} takes no ${quote(stranger.name)}. ${remedy}`);
  }
  const values = Object.entries(takes).map(([name, { optional, read }]) => {
    const empty = optional && { ...call, name, namespace: "", attributes: {}, children: [] };
    const [element = empty, second] = childrenOf(call, name);
    if (element && !second) return [name, read(element)];
    throw new EnvelopeError("Client", `${call.name} needs exactly one <${name}>.`);
  });
  return Object.fromEntries(values);
}

function faultOf(error: unknown, namespace: string): ReturnType<typeof fault> {
  if (error instanceof EnvelopeError) return fault(error.faultCode, error.message);
  // The server logs anything else, and keeps its text from the client.
  if (!(error instanceof ReadpointError)) throw error;
  const isBadXml = !(error instanceof AleException) && ["invalid", "too-large"].includes(error.code);
  if (isBadXml) return fault("Client", error.message);

  const exception = error instanceof AleException ? error.exception : "Implementation";
  const isOurs = exception === "Implementation";
  const children = [
    { name: "reason", children: [error.message] },
    isOurs ? { name: "severity", children: ["ERROR"] } : undefined,
  ];
  return fault(isOurs ? "Server" : "Client", error.message, {
    name: `${exception}Exception`,
    namespace,
    children,
  });
}
