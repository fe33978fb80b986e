// What every reader answers. Any actor may ask: `host.call("door", readerCalls.setOutput, { pin: 1, high: true })`.
import { defineCall } from "../kit/call.ts";
import type * as api from "./api/schemas.ts";

export const readerCalls = {
  status: defineCall<undefined, api.DeviceStatus>("reader.status"),
  start: defineCall<undefined, void>("reader.start"),
  stop: defineCall<undefined, void>("reader.stop"),
  scan: defineCall<{ periodMs: number }, api.TagList>("reader.scan"),
  lastList: defineCall<{ take?: boolean }, api.TagList | null>("reader.lastList"),
  /** Answers when there is a list or the time is up. It takes nothing, so a caller that left loses none. */
  awaitList: defineCall<{ waitMs: number }, void>("reader.awaitList"),
  readMemory: defineCall<api.ReadMemory, { data: string }>("reader.readMemory"),
  writeMemory: defineCall<api.WriteMemory, void>("reader.writeMemory"),
  writeEpc: defineCall<api.WriteEpc, api.WrittenEpc>("reader.writeEpc"),
  lock: defineCall<api.LockTag, void>("reader.lock"),
  kill: defineCall<api.KillTag, void>("reader.kill"),
  readInputs: defineCall<undefined, api.PinLevel[]>("reader.readInputs"),
  setOutput: defineCall<api.PinLevel, void>("reader.setOutput"),
};
