// The standard's methods. Dispatch, roles, faults and the WSDL all follow from these tables.
import type { XmlNode } from "../../../drivers/xml/tree.ts";
import { listSubscribers, unsubscribe } from "../api/subscribers.ts";
import { type Engine, STANDARD_VERSION, VENDOR_VERSION } from "../engine.ts";
import type { ExceptionName } from "../exceptions.ts";
import {
  type Argument,
  EC_REPORTS,
  EC_SPEC,
  LR_SPEC,
  PROPERTIES,
  READERS,
  type Result,
  STRING,
  STRINGS,
} from "./values.ts";

export interface Method {
  role: "read" | "write";
  /** In the order of the schema. */
  takes: Record<string, Argument<unknown>>;
  /** The schema type of its result, if it has one. */
  gives: string | undefined;
  /** Any method may also raise `Implementation`, and all but the two that tell versions `Security`. */
  raises: readonly ExceptionName[];
  run(engine: Engine, args: Record<string, unknown>, signal: AbortSignal): Promise<Omit<XmlNode, "name">>;
}

export interface Service {
  namespace: string;
  /** The one element that answers every method without a result. Else each has its own. */
  voidElement?: string;
  methods: Record<string, Method>;
}

function method<Args extends Record<string, unknown>, Value = void>(
  role: Method["role"],
  signature: {
    takes?: { [Name in keyof Args]: Argument<Args[Name]> };
    gives?: Result<Value>;
    raises?: ExceptionName[];
  },
  call: (engine: Engine, args: Args, signal: AbortSignal) => Promise<Value>,
): Method {
  const { takes = {}, gives, raises = [] } = signature;
  return {
    role,
    takes,
    gives: gives?.type,
    raises: [...raises, "Security", "Implementation"],
    async run(engine, args, signal) {
      const value = await call(engine, args as Args, signal);
      return gives?.write(value) ?? {};
    },
  };
}

function version(text: string): Method {
  return { ...method("read", { gives: STRING }, async () => text), raises: ["Implementation"] };
}

const versions = { getStandardVersion: version(STANDARD_VERSION), getVendorVersion: version(VENDOR_VERSION) };
const specName = STRING;
const subscription = { specName, notificationURI: STRING };

const reading: Service["methods"] = {
  define: method(
    "write",
    { takes: { specName, spec: EC_SPEC }, raises: ["DuplicateName", "ECSpecValidation"] },
    ({ reading }, { specName, spec }) => reading.define(specName, spec),
  ),
  undefine: method("write", { takes: { specName }, raises: ["NoSuchName"] }, ({ reading }, { specName }) =>
    reading.undefine(specName),
  ),
  getECSpec: method(
    "read",
    { takes: { specName }, gives: EC_SPEC, raises: ["NoSuchName"] },
    ({ reading }, { specName }) => reading.getECSpec(specName),
  ),
  getECSpecNames: method("read", { gives: STRINGS }, ({ reading }) => reading.getECSpecNames()),
  subscribe: method(
    "write",
    { takes: subscription, raises: ["NoSuchName", "InvalidURI", "DuplicateSubscription"] },
    ({ reading }, { specName, notificationURI }) => reading.subscribe(specName, notificationURI),
  ),
  unsubscribe: method(
    "write",
    { takes: subscription, raises: ["NoSuchName", "NoSuchSubscriber", "InvalidURI"] },
    ({ reading }, { specName, notificationURI }) => unsubscribe(reading, specName, notificationURI),
  ),
  poll: method(
    "read",
    { takes: { specName }, gives: EC_REPORTS, raises: ["NoSuchName"] },
    ({ reading }, { specName }, signal) => reading.poll(specName, signal),
  ),
  // Its spec may have triggers that open connections.
  immediate: method(
    "write",
    { takes: { spec: EC_SPEC }, gives: EC_REPORTS, raises: ["ECSpecValidation"] },
    ({ reading }, { spec }, signal) => reading.immediate(spec, signal),
  ),
  getSubscribers: method(
    "read",
    { takes: { specName }, gives: STRINGS, raises: ["NoSuchName"] },
    ({ reading }, { specName }) => listSubscribers(reading, specName),
  ),
  ...versions,
};

const name = STRING;
const members = { name, readers: READERS };
const CHANGING = ["NoSuchName", "InUse", "ImmutableReader"] as const;
const JOINING = [...CHANGING, "Validation", "ReaderLoop"] as const;

const logicalReaders: Service["methods"] = {
  define: method(
    "write",
    { takes: { name, spec: LR_SPEC }, raises: ["DuplicateName", "Validation"] },
    ({ logicalReaders }, { name, spec }) => logicalReaders.define(name, spec),
  ),
  update: method(
    "write",
    { takes: { name, spec: LR_SPEC }, raises: [...JOINING] },
    ({ logicalReaders }, { name, spec }) => logicalReaders.update(name, spec),
  ),
  undefine: method("write", { takes: { name }, raises: [...CHANGING] }, ({ logicalReaders }, { name }) =>
    logicalReaders.undefine(name),
  ),
  getLogicalReaderNames: method("read", { gives: STRINGS }, ({ logicalReaders }) =>
    logicalReaders.getLogicalReaderNames(),
  ),
  getLRSpec: method(
    "read",
    { takes: { name }, gives: LR_SPEC, raises: ["NoSuchName"] },
    ({ logicalReaders }, { name }) => logicalReaders.getLRSpec(name),
  ),
  addReaders: method(
    "write",
    { takes: members, raises: [...JOINING, "NonCompositeReader"] },
    ({ logicalReaders }, { name, readers }) => logicalReaders.addReaders(name, readers),
  ),
  setReaders: method(
    "write",
    { takes: members, raises: [...JOINING, "NonCompositeReader"] },
    ({ logicalReaders }, { name, readers }) => logicalReaders.setReaders(name, readers),
  ),
  removeReaders: method(
    "write",
    { takes: members, raises: [...CHANGING, "NonCompositeReader"] },
    ({ logicalReaders }, { name, readers }) => logicalReaders.removeReaders(name, readers),
  ),
  setProperties: method(
    "write",
    { takes: { name, properties: PROPERTIES }, raises: [...CHANGING, "Validation"] },
    ({ logicalReaders }, { name, properties }) => logicalReaders.setProperties(name, properties),
  ),
  getPropertyValue: method(
    "read",
    { takes: { name, propertyName: STRING }, gives: STRING, raises: ["NoSuchName"] },
    // The schema has no way to say that a property is not set.
    async ({ logicalReaders }, { name, propertyName }) =>
      (await logicalReaders.getPropertyValue(name, propertyName)) ?? "",
  ),
  ...versions,
};

export const SERVICES = {
  ALEService: { namespace: "urn:epcglobal:ale:wsdl:1", voidElement: "VoidHolder", methods: reading },
  ALELRService: { namespace: "urn:epcglobal:alelr:wsdl:1", methods: logicalReaders },
} satisfies Record<string, Service>;

export type ServiceName = keyof typeof SERVICES;

export function requestElement(method: string): string {
  return method.charAt(0).toUpperCase() + method.slice(1);
}

export function resultElement({ methods, voidElement }: Service, method: string): string {
  return (!methods[method]?.gives && voidElement) || `${requestElement(method)}Result`;
}
