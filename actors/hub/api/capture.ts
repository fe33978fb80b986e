import type { Context, Hono } from "hono";
import { messageOf, quote } from "../../../drivers/errors.ts";
import { hasTooManyValues, MOST_JSON_VALUES } from "../../../drivers/json.ts";
import { decodeText } from "../../../drivers/text.ts";
import type { Host } from "../../kit/host.ts";
import { checkDocument } from "../events/document.ts";
import { checkEvent } from "../events/schema.ts";
import type { Behaviour, Capture, Job, Refusal } from "../store/capture.ts";
import type { Repository } from "../store/repository.ts";
import { PREFIX, resource } from "./binding.ts";
import { checkWrite, negotiate } from "./negotiation.ts";
import { linkToNext, parsePaging } from "./paging.ts";
import { EpcisException } from "./problems.ts";

export const MOST_BYTES = 8 * 2 ** 20;
const MOST_EVENTS = 10_000;
const LONGEST_CONTEXT = 65_536;

type CaptureHost = Pick<Host, "count">;

export const CAPTURE_LIMITS = {
  "GS1-EPCIS-Capture-Limit": String(MOST_EVENTS),
  "GS1-EPCIS-Capture-File-Size-Limit": String(MOST_BYTES),
};

export function serveCapture(routes: Hono, repository: Repository, host: CaptureHost): void {
  async function capture(context: Context): Promise<Response> {
    const behaviour = behaviourOf(context);
    const job = await repository.capture(captureOf(await bodyOf(context), behaviour));
    host.count("captures");
    host.count("stored", job.stored);
    host.count("repeats", job.repeats);
    host.count("refusedEvents", job.refused);
    return context.json(jobDocument(job), 202, { Location: `${PREFIX}/capture/${job.id}` });
  }

  async function list(context: Context): Promise<Response> {
    negotiate(context);
    const { limit, position } = parsePaging(context, /^\d{1,15}$/);
    const { jobs, next } = await repository.listJobs({
      limit,
      before: position ? Number(position) : undefined,
    });
    linkToNext(context, next);
    return context.json(jobs.map(jobDocument));
  }

  async function status(context: Context): Promise<Response> {
    negotiate(context);
    const id = context.req.param("id") ?? "";
    const job = /^[\w-]+$/.test(id) && (await repository.findJob(id));
    if (job) return context.json(jobDocument(job));
    const detail = `There is no capture job ${quote(id)}. ${PREFIX}/capture lists those that are kept.`;
    throw new EpcisException("NoSuchNameException", detail);
  }

  resource(
    routes,
    "/capture",
    { GET: list, POST: capture },
    { ...CAPTURE_LIMITS, "GS1-Capture-Error-Behaviour": "all" },
  );
  resource(routes, "/capture/:id", { GET: status });
}

/** Answers `POST /events`. */
export async function captureOne(
  context: Context,
  repository: Repository,
  host: CaptureHost,
): Promise<Response> {
  const verdict = checkEvent(await bodyOf(context));
  if ("problem" in verdict) throw invalid(verdict.problem);
  if (!verdict.event["@context"]) throw invalid("@context is missing, but an event on its own needs one.");
  const outcome = await repository.captureEvent(verdict.event);
  if ("detail" in outcome) {
    host.count("refusedEvents");
    throw new EpcisException("ResourceAlreadyExistsException", outcome.detail);
  }
  host.count(outcome.isNew ? "stored" : "repeats");
  return context.json(outcome.event, 201, {
    Location: `${PREFIX}/events/${encodeURIComponent(outcome.event.eventID)}`,
  });
}

function behaviourOf(context: Context): Behaviour {
  const behaviour = context.req.header("GS1-Capture-Error-Behaviour") ?? "rollback";
  if (behaviour === "rollback" || behaviour === "proceed") return behaviour;
  throw invalid(`GS1-Capture-Error-Behaviour is ${quote(behaviour)}, but it must be rollback or proceed.`);
}

async function bodyOf(context: Context): Promise<unknown> {
  checkWrite(context);
  const bytes = new Uint8Array(await context.req.arrayBuffer());
  try {
    const text = decodeText(bytes, "body");
    if (!hasTooManyValues(text)) return JSON.parse(text);
  } catch (error) {
    throw invalid(`The body is not JSON: ${messageOf(error)}`);
  }
  throw tooLarge(`The body has more than ${MOST_JSON_VALUES} values. Split it.`);
}

function captureOf(body: unknown, behaviour: Behaviour): Capture {
  const contents = checkDocument(body);
  if ("problem" in contents) throw invalid(contents.problem);
  const { context, events, vocabularies } = contents;
  if (events.length > MOST_EVENTS) {
    throw tooLarge(`The document has ${events.length} events. Send at most ${MOST_EVENTS} at a time.`);
  }
  if (JSON.stringify(context).length > LONGEST_CONTEXT) {
    throw tooLarge(
      `The @context is over ${LONGEST_CONTEXT} characters long. Name it by its address instead.`,
    );
  }
  const capture: Capture = { behaviour, context, vocabularies, entries: [], refusals: [] };
  for (const [index, event] of events.entries()) {
    const verdict = checkEvent(event);
    if ("event" in verdict) capture.entries.push({ index, event: verdict.event });
    else if (behaviour === "proceed")
      capture.refusals.push({ index, cause: "invalid", detail: verdict.problem });
    else throw invalid(`eventList.${index}: ${verdict.problem}`);
  }
  return capture;
}

function jobDocument({ id, createdAt, finishedAt, behaviour, refused, refusals }: Job) {
  const errors = refusals.map(errorOf);
  if (refused > errors.length) errors.push(invalid(`${refused - errors.length} more events were refused.`));
  return {
    captureID: id,
    createdAt: new Date(createdAt).toISOString(),
    finishedAt: new Date(finishedAt).toISOString(),
    running: false,
    success: refused === 0,
    captureErrorBehaviour: behaviour,
    errors: errors.map((error) => error.toProblem()),
  };
}

function errorOf({ index, cause, detail }: Refusal): EpcisException {
  const name = cause === "conflict" ? "ResourceAlreadyExistsException" : "ValidationException";
  return new EpcisException(name, `eventList.${index}: ${detail}`);
}

function invalid(detail: string): EpcisException {
  return new EpcisException("ValidationException", detail);
}

function tooLarge(detail: string): EpcisException {
  return new EpcisException("CaptureLimitExceededException", detail);
}
