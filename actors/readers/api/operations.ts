import * as v from "valibot";
import { deviceQuery } from "../../kit/devices.ts";
import type { Operations } from "../../kit/operations.ts";
import * as schemas from "./schemas.ts";

export const readerOperations = {
  listReaders: {
    method: "GET",
    path: "/api/readers",
    summary: "The readers, or those of a name, group or handle",
    input: deviceQuery,
    output: v.array(schemas.readerStatus),
  },
  getReader: {
    method: "GET",
    path: "/api/readers/{name}",
    summary: "A reader's status, its identity and what it can do",
    output: schemas.readerStatus,
  },
  startReading: {
    method: "POST",
    path: "/api/readers/{name}/start",
    summary: "Read continuously",
    output: schemas.readerStatus,
  },
  stopReading: {
    method: "POST",
    path: "/api/readers/{name}/stop",
    summary: "Read only on request",
    output: schemas.readerStatus,
  },
  scan: {
    method: "POST",
    path: "/api/readers/{name}/scan",
    summary: "The tags seen over a period from now; a stopped reader reads for that long",
    input: schemas.scanInput,
    output: schemas.tagList,
  },
  getLastList: {
    method: "GET",
    path: "/api/readers/{name}/last-list",
    summary: "The tags seen last, or null",
    output: v.nullable(schemas.tagList),
  },
  takeLastList: {
    method: "POST",
    path: "/api/readers/{name}/last-list/take",
    summary: "Get and clear the last list, waiting for one if there is none",
    input: schemas.takeInput,
    output: v.nullable(schemas.tagList),
  },
  listenToReader: {
    method: "GET",
    path: "/api/readers/{name}/events",
    summary: "The reader's events from now on",
    input: schemas.eventsQuery,
    output: schemas.event,
    stream: true,
  },
  readMemory: {
    method: "POST",
    path: "/api/readers/{name}/read-memory",
    summary: "Read words of one tag's memory",
    input: schemas.readMemoryInput,
    output: schemas.memory,
  },
  writeMemory: {
    method: "POST",
    path: "/api/readers/{name}/write-memory",
    summary: "Write words of one tag's memory",
    input: schemas.writeMemoryInput,
  },
  writeEpc: {
    method: "POST",
    path: "/api/readers/{name}/write-epc",
    summary: "Give one tag a new EPC, and read it back",
    input: schemas.writeEpcInput,
    output: schemas.writtenEpc,
  },
  lockTag: {
    method: "POST",
    path: "/api/readers/{name}/lock",
    summary: "Lock or unlock parts of one tag",
    role: "admin",
    input: schemas.lockInput,
  },
  killTag: {
    method: "POST",
    path: "/api/readers/{name}/kill",
    summary: "Silence one tag for ever",
    role: "admin",
    input: schemas.killInput,
  },
  readInputs: {
    method: "GET",
    path: "/api/readers/{name}/inputs",
    summary: "The level of each input pin",
    output: v.array(schemas.pinLevel),
  },
  setOutput: {
    method: "POST",
    path: "/api/readers/{name}/outputs",
    summary: "Set one output pin",
    input: schemas.pinLevel,
  },
} as const satisfies Operations;
