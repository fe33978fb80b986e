// What `readpoint` exports. Every name here is a promise to users, and importing it starts nothing.
export * as v from "valibot";
export { assign, enqueueActions, fromCallback, fromPromise, raise, setup } from "xstate";
export type { ECReports, ECSpec, LRSpec } from "../actors/ale/model.ts";
export { type ActorDefinition, type ActorInput, defineActor } from "../actors/kit/define-actor.ts";
export type {
  DeltaEvent,
  DrainEvent,
  MiscEvent,
  Read,
  ReadsEvent,
  ReportEvent,
  StatusEvent,
  ViewEvent,
  WireEvent,
} from "../actors/kit/events.ts";
export type { Host } from "../actors/kit/host.ts";
export { about, duration, integer, parsed, period, secret, size } from "../actors/kit/settings.ts";
export type { Outbox, Table } from "../actors/kit/storage.ts";
export { printerCalls } from "../actors/printers/calls.ts";
export type { JobRequest, PrinterInfo, PrintJob } from "../actors/printers/model.ts";
export type { ReaderStatus, TagList } from "../actors/readers/api/schemas.ts";
export { readerCalls } from "../actors/readers/calls.ts";
export { defineReader } from "../actors/readers/define-reader.ts";
export { fireTrigger } from "../actors/triggers/named.ts";
export type { Clock } from "../drivers/clock.ts";
export {
  canonicalKey,
  compilePattern,
  convertEpc,
  type DecodedEpc,
  decodeEpc,
  type EpcNotation,
  encodeEpc,
  identify,
  readPrefixIndex,
  usePrefixIndex,
} from "../drivers/epc/index.ts";
export { ReadpointError } from "../drivers/errors.ts";
export type { Link } from "../drivers/link/link.ts";
export { buildPml } from "../drivers/pml/build.ts";
export type { PmlSensor } from "../drivers/pml/model.ts";
export { parsePml } from "../drivers/pml/parse.ts";
export type { ReaderDriver, ReaderSession, ReaderSink, SessionContext, Sighting } from "../drivers/reader.ts";
export { AleClient, AleError } from "./client/ale-client.ts";
export { HubClient } from "./client/hub-client.ts";
export { CaptureError } from "./client/hub-epcis.ts";
export { PrinterClient } from "./client/printer-client.ts";
export { ApiError } from "./client/problems.ts";
export { ReaderClient } from "./client/readers.ts";
export { RemoteGateways } from "./client/remote-gateways.ts";
