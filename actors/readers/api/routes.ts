import { ReadpointError } from "../../../drivers/errors.ts";
import type { Call } from "../../kit/call.ts";
import { findDevices, pickDevice } from "../../kit/devices.ts";
import type { ActorStatus, Host } from "../../kit/host.ts";
import { serveOperations } from "../../kit/operations.ts";
import type { Mount } from "../../kit/routes.ts";
import { readerCalls as calls } from "../calls.ts";
import { notStarted, outcomeUnknown } from "../requests/outcomes.ts";
import type { Listeners } from "./listeners.ts";
import { readerOperations } from "./operations.ts";
import type { DeviceStatus, ReaderStatus, TagList } from "./schemas.ts";

/** For a reader that is down, or of a user's own type that answers no calls. */
const UNTOLD: DeviceStatus = { connected: false, started: false, can: [], queued: 0 };

export function readerRoutes(host: Host, listeners: Listeners): Mount {
  const readers = (): ActorStatus[] => host.actors().filter(({ kind }) => kind === "reader");
  const named = (name: string): ActorStatus => pickDevice(readers(), { name }, "reader");

  async function statusOf({
    name,
    type,
    groups,
    state,
    fault,
    counters,
  }: ActorStatus): Promise<ReaderStatus> {
    const device = await host.call(name, calls.status, undefined).catch(() => UNTOLD);
    return { name, type, groups, state, fault, ...device, counters };
  }

  function ask<Args, Result>(name: string, call: Call<Args, Result>, args: Args): Promise<Result> {
    return host.call(named(name).name, call, args);
  }

  /** A reader that crashes midway cannot say itself that the outcome is unknown. */
  async function change<Args, Result>(name: string, call: Call<Args, Result>, args: Args): Promise<Result> {
    const { state } = named(name);
    if (state === "restarting" || state === "stopped")
      throw notStarted("unavailable", `${name} is ${state}.`);
    try {
      return await host.call(name, call, args);
    } catch (error) {
      const cutShort =
        error instanceof ReadpointError && error.code === "unavailable" && !("failure" in error);
      throw cutShort ? outcomeUnknown("unavailable", error.message) : error;
    }
  }

  async function switched(name: string, call: Call<undefined, void>): Promise<ReaderStatus> {
    await ask(name, call, undefined);
    return statusOf(named(name));
  }

  async function take(name: string, waitMs: number, left: AbortSignal): Promise<TagList | null> {
    const deadline = host.clock.now() + waitMs;
    while (!left.aborted) {
      const list = await ask(name, calls.lastList, { take: true });
      const rest = deadline - host.clock.now();
      if (list || rest <= 0) return list;
      await ask(name, calls.awaitList, { waitMs: Math.ceil(rest) });
    }
    return null;
  }

  return serveOperations("/api/readers", readerOperations, {
    listReaders: async ({ input }) => findDevices(await Promise.all(readers().map(statusOf)), input),
    getReader: ({ params }) => statusOf(named(params.name)),
    startReading: ({ params }) => switched(params.name, calls.start),
    stopReading: ({ params }) => switched(params.name, calls.stop),
    scan: ({ params, input }) => ask(params.name, calls.scan, input),
    getLastList: ({ params }) => ask(params.name, calls.lastList, {}),
    takeLastList: ({ params, input, request }) => take(params.name, input.waitMs, request.signal),
    listenToReader: ({ params, input }) => listeners.stream(named(params.name).name, input.types?.split(",")),
    readMemory: ({ params, input }) => ask(params.name, calls.readMemory, input),
    writeMemory: ({ params, input }) => change(params.name, calls.writeMemory, input),
    writeEpc: ({ params, input }) => change(params.name, calls.writeEpc, input),
    lockTag: ({ params, input }) => change(params.name, calls.lock, input),
    killTag: ({ params, input }) => change(params.name, calls.kill, input),
    readInputs: ({ params }) => ask(params.name, calls.readInputs, undefined),
    setOutput: ({ params, input }) => change(params.name, calls.setOutput, input),
  });
}
