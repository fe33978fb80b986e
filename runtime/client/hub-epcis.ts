import { setTimeout as pause } from "node:timers/promises";
import * as v from "valibot";
import { EPCIS_CONTEXT } from "../../actors/hub/events/context.ts";
import type { EpcisEvent } from "../../actors/hub/events/schema.ts";
import type { Operations } from "../../actors/kit/operations.ts";
import { ReadpointError } from "../../drivers/errors.ts";
import { DEFAULT_TIMEOUT_MS } from "./client.ts";
import type { HubCalls, Results } from "./hub-calls.ts";
import { strangeAnswer } from "./problems.ts";

export interface CaptureJob {
  captureID: string;
  running: boolean;
  success: boolean;
  errors?: { type: string; title: string; detail?: string }[];
}

/** The hub took a document, but did not store all of it. */
export class CaptureError extends ReadpointError {
  readonly job: CaptureJob;

  constructor(job: CaptureJob) {
    const [first] = job.errors ?? [];
    super(
      "invalid",
      `The capture ${job.captureID} failed: ${first?.detail ?? first?.title ?? "see its job."}`,
    );
    this.job = job;
  }
}

type QueryValue = string | number | boolean | Date;
/** EPCIS query parameters by their standard names, such as `{ MATCH_epc: [uri], GE_eventTime: date }`. */
export type EpcisQuery = Record<string, QueryValue | QueryValue[] | undefined>;

/** An event with its extensions. */
type Extended = EpcisEvent & Record<string, unknown>;

interface QueryDocument {
  epcisBody?: { queryResults?: { resultsBody?: { eventList?: Extended[] } } };
}

const json = <Value>() => v.custom<Value>(() => true);

const operations = {
  capture: { method: "POST", path: "/epcis/capture", summary: "", input: json<object>() },
  job: { method: "GET", path: "/epcis/capture/{id}", summary: "", output: json<CaptureJob>() },
  events: {
    method: "GET",
    path: "/epcis/events",
    summary: "",
    input: json<Record<string, string | undefined>>(),
    output: json<QueryDocument>(),
  },
} as const satisfies Operations;

const POLL_MS = 100;

export class EpcisClient {
  readonly #hub: HubCalls;

  constructor(hub: HubCalls) {
    this.#hub = hub;
  }

  /** Takes events or a whole EPCIS document, and resolves once they are stored. Else it throws a `CaptureError`. */
  async capture(
    events: Extended[] | { type: string; epcisBody: object },
    { onError = "rollback" }: { onError?: "rollback" | "proceed" } = {},
  ): Promise<CaptureJob> {
    let id = "";
    await this.#hub.call(
      operations.capture,
      {},
      Array.isArray(events) ? documentOf(events) : events,
      async (request, send) => {
        request.headers.set("GS1-Capture-Error-Behaviour", onError);
        const response = await send(request);
        id = response.headers.get("location")?.split("/").pop() ?? "";
        if (response.ok && !id) throw strangeAnswer(response.status);
        return response;
      },
    );

    const { timeout = DEFAULT_TIMEOUT_MS, signal } = this.#hub.options;
    for (const deadline = performance.now() + timeout; performance.now() < deadline; ) {
      const job = await this.#hub.call(operations.job, { id }, undefined);
      if (!job.running && !job.success) throw new CaptureError(job);
      if (!job.running) return job;
      await pause(POLL_MS, undefined, { signal });
    }
    throw new ReadpointError("timeout", `The capture still runs. Ask /epcis/capture/${id} how it ends.`);
  }

  query(parameters: EpcisQuery = {}): Results<Extended> {
    const spelt = (value: QueryValue) => (value instanceof Date ? value.toISOString() : String(value));
    const query = Object.fromEntries(
      Object.entries(parameters).map(([name, value = []]) => [
        name,
        [value].flat().map(spelt).join("|") || undefined,
      ]),
    );
    return this.#hub.pages(async (nextPageToken) => {
      let next: string | undefined;
      const input = { perPage: "1000", ...query, nextPageToken };
      const document = await this.#hub.call(operations.events, {}, input, async (request, send) => {
        const response = await send(request);
        // Only the token is taken from the link: behind a proxy, its address may not be the caller's.
        const [, token] =
          /[?&]nextPageToken=([^&>]+)[^>]*>; *rel="next"/.exec(response.headers.get("link") ?? "") ?? [];
        next = token && decodeURIComponent(token);
        return response;
      });
      const results = document.epcisBody?.queryResults?.resultsBody?.eventList;
      if (!results) throw strangeAnswer(200);
      return { results, next };
    });
  }
}

function documentOf(eventList: Extended[]): object {
  const head = { "@context": [EPCIS_CONTEXT], type: "EPCISDocument", schemaVersion: "2.0" };
  return { ...head, creationDate: new Date().toISOString(), epcisBody: { eventList } };
}
