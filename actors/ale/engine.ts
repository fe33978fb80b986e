// The one engine behind SOAP and JSON. Its methods are the standard's, and reject with an `AleException`.
import type { ECReports, ECSpec, LRSpec } from "./model.ts";

export interface ReadingApi {
  define(specName: string, spec: ECSpec): Promise<void>;
  undefine(specName: string): Promise<void>;
  getECSpec(specName: string): Promise<ECSpec>;
  getECSpecNames(): Promise<string[]>;
  subscribe(specName: string, notificationURI: string): Promise<void>;
  unsubscribe(specName: string, notificationURI: string): Promise<void>;
  getSubscribers(specName: string): Promise<string[]>;
  /** The signal says that the client has left. */
  poll(specName: string, signal: AbortSignal): Promise<ECReports>;
  immediate(spec: ECSpec, signal: AbortSignal): Promise<ECReports>;
}

export interface LogicalReaderApi {
  define(name: string, spec: LRSpec): Promise<void>;
  update(name: string, spec: LRSpec): Promise<void>;
  undefine(name: string): Promise<void>;
  getLogicalReaderNames(): Promise<string[]>;
  getLRSpec(name: string): Promise<LRSpec>;
  addReaders(name: string, readers: string[]): Promise<void>;
  setReaders(name: string, readers: string[]): Promise<void>;
  removeReaders(name: string, readers: string[]): Promise<void>;
  setProperties(name: string, properties: LRSpec["properties"]): Promise<void>;
  getPropertyValue(name: string, propertyName: string): Promise<string | undefined>;
}

export interface SpecStatus {
  state: "unrequested" | "requested" | "active";
  lastReport?: ECReports;
}

export interface Engine {
  reading: ReadingApi;
  logicalReaders: LogicalReaderApi;
  /** Beyond the standard, for people who watch. */
  statusOf(specName: string): Promise<SpecStatus>;
}

export const STANDARD_VERSION = "1.1";
/** The standard wants a URI that the vendor owns, or nothing. */
export const VENDOR_VERSION = "";
