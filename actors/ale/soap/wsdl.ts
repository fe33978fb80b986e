// One self-contained WSDL for each service. On the wire it means what the standard's does.
import type { XmlNode } from "../../../drivers/xml/tree.ts";
import { writeXml } from "../../../drivers/xml/write.ts";
import { BASE_TYPES, complexType, DATA_TYPES, type Definition, element, XSD, xsd } from "./data-types.ts";
import {
  type Method,
  requestElement,
  resultElement,
  SERVICES,
  type Service,
  type ServiceName,
} from "./services.ts";

const WSDL = "http://schemas.xmlsoap.org/wsdl/";
const SOAP = "http://schemas.xmlsoap.org/wsdl/soap/";
const OVER_HTTP = "http://schemas.xmlsoap.org/soap/http";
const BASE = "urn:epcglobal:xsd:1";
const DATA = "urn:epcglobal:ale:xsd:1";

type Attributes = XmlNode["attributes"];

function wsdl(name: string, attributes: Attributes, ...children: XmlNode[]): XmlNode {
  return { name, namespace: WSDL, attributes, children };
}

function soap(name: string, attributes: Attributes): XmlNode {
  return { name, namespace: SOAP, attributes };
}

/** `location` is where clients are to send their calls. */
export function describeService(name: ServiceName, location: string): string {
  const service: Service = SERVICES[name];
  const methods = Object.entries(service.methods);
  const definitions = wsdl(
    "definitions",
    { name, targetNamespace: service.namespace },
    wsdl(
      "types",
      {},
      schema(BASE, [], named(BASE_TYPES)),
      schema(DATA, [BASE], named(DATA_TYPES)),
      schema(service.namespace, [DATA], [...callElements(service), ...faultElements(service)]),
    ),
    ...methods.flatMap(([method]) => [
      message(`${method}Request`, "parms", requestElement(method)),
      message(`${method}Response`, `${method}Return`, resultElement(service, method)),
    ]),
    ...exceptionsOf(service).map((exception) => message(`${exception}Response`, "fault", exception)),
    wsdl("portType", { name: `${name}PortType` }, ...methods.map(abstractOperation)),
    wsdl(
      "binding",
      { name: `${name}Binding`, type: `impl:${name}PortType` },
      soap("binding", { style: "document", transport: OVER_HTTP }),
      ...methods.map(boundOperation),
    ),
    wsdl(
      "service",
      { name },
      wsdl("port", { name: `${name}Port`, binding: `impl:${name}Binding` }, soap("address", { location })),
    ),
  );
  const prefixes = { wsdl: WSDL, soap: SOAP, xsd: XSD, epcglobal: BASE, ale: DATA, impl: service.namespace };
  return writeXml(definitions, { prefixes });
}

function schema(targetNamespace: string, imports: string[], content: XmlNode[]): XmlNode {
  return xsd(
    "schema",
    { targetNamespace },
    ...imports.map((namespace) => xsd("import", { namespace })),
    ...content,
  );
}

function named(types: Record<string, Definition>): XmlNode[] {
  return Object.entries(types).map(([name, definition]) => complexType(name, definition));
}

function callElements(service: Service): XmlNode[] {
  const elements = new Map<string, XmlNode>();
  const types: Record<string, Definition> = { ArrayOfString: { members: { "string*": "xsd:string" } } };
  for (const [method, { takes, gives }] of Object.entries(service.methods)) {
    const [request, result] = [requestElement(method), resultElement(service, method)];
    const members = Object.entries(takes).map(([name, { type, optional }]) => [
      optional ? `${name}?` : name,
      type,
    ]);
    types[request] = { members: Object.fromEntries(members) };
    elements.set(request, element(request, `impl:${request}`)).set(result, element(result, gives ?? {}));
  }
  return [...named(types), ...elements.values()];
}

function faultElements(service: Service): XmlNode[] {
  return [
    complexType("ALEException", { members: { reason: "xsd:string" } }),
    ...exceptionsOf(service).flatMap((name) => {
      const members: Definition["members"] =
        name === "ImplementationException" ? { severity: "xsd:string" } : {};
      return [complexType(name, { base: "impl:ALEException", members }), element(name, `impl:${name}`)];
    }),
  ];
}

function exceptionsOf({ methods }: Service): string[] {
  return [
    ...new Set(Object.values(methods).flatMap(({ raises }) => raises.map((name) => `${name}Exception`))),
  ];
}

function message(name: string, part: string, content: string): XmlNode {
  return wsdl("message", { name }, wsdl("part", { name: part, element: `impl:${content}` }));
}

function abstractOperation([name, { raises }]: [string, Method]): XmlNode {
  return wsdl(
    "operation",
    { name },
    wsdl("input", { message: `impl:${name}Request` }),
    wsdl("output", { message: `impl:${name}Response` }),
    ...raises.map((fault) =>
      wsdl("fault", { name: `${fault}ExceptionFault`, message: `impl:${fault}ExceptionResponse` }),
    ),
  );
}

function boundOperation([name, { raises }]: [string, Method]): XmlNode {
  const body = soap("body", { use: "literal" });
  return wsdl(
    "operation",
    { name },
    soap("operation", { soapAction: "" }),
    wsdl("input", {}, body),
    wsdl("output", {}, body),
    ...raises
      .map((fault) => `${fault}ExceptionFault`)
      .map((name) => wsdl("fault", { name }, soap("fault", { name, use: "literal" }))),
  );
}
