// A client of the EPCIS 2.0 capture interface: each request ends in a verdict.
import * as v from "valibot";
import { quote } from "../../drivers/errors.ts";
import { HttpPoster, type PostResponse } from "../../drivers/http-post.ts";
import { readPem } from "../../drivers/pem.ts";
import { explain } from "../connectors/courier.ts";
import { outcomeOf } from "../connectors/http-courier.ts";
import type { Host } from "../kit/host.ts";
import type { ForwardSettings } from "./forward-settings.ts";

export type Verdict =
  | { kind: "captured" }
  | { kind: "running"; job: URL }
  /** The job could not be looked at this time. */
  | { kind: "unknown"; reason: string }
  /** Nothing is known against the events: send them again. */
  | { kind: "failed"; reason: string; retryAfter?: number | undefined }
  /** The fault is in one of the events, or the receiver has one already. */
  | { kind: "refused" | "duplicate"; reason: string };

const LARGEST_ANSWER = 2 ** 20;
const LONGEST_REASON = 500;
const OWN_HEADERS = { accept: "application/json, application/problem+json", "user-agent": "readpoint" };
const CAPTURE_HEADERS = {
  "content-type": "application/ld+json",
  "gs1-epcis-version": "2.0.0",
  "gs1-cbv-version": "2.0.0",
  // The order of events holds only if a batch is taken whole or not at all.
  "gs1-capture-error-behaviour": "rollback",
};

/** The standard has no word for a repeat at `/capture`, so servers use their own. */
const REPEAT =
  /ResourceAlreadyExists|"status": ?409|duplicate|already (been )?(exists?|captured|stored|present)/i;
const CLASH = /differ|(an)?other (content|event)/i;
const NOT_THE_EVENTS = /ImplementationException|SecurityException|"status": ?"?(5\d\d|40[138]|429)/;

const jobSchema = v.object({
  running: v.boolean(),
  success: v.nullish(v.boolean()),
  captureID: v.nullish(v.string()),
  errors: v.nullish(v.array(v.unknown())),
  errorFile: v.nullish(v.unknown()),
});
type Job = v.InferOutput<typeof jobSchema>;

export class Receiver {
  /** The rest of a URL may hold a token. */
  readonly origin: string;
  readonly #url: URL;
  readonly #headers: Record<string, string>;
  readonly #ca: string | undefined;
  readonly #poster: HttpPoster;
  readonly #host: Host;

  constructor({ url, headers, ca }: ForwardSettings, host: Host) {
    this.#url = new URL(url);
    this.origin = this.#url.origin;
    this.#headers = { ...OWN_HEADERS, ...headers };
    this.#ca = ca && readPem(host.resolve(ca), "CERTIFICATE");
    this.#poster = new HttpPoster({ url: this.#url, ca: this.#ca, keepBytes: LARGEST_ANSWER });
    this.#host = host;
    host.signal.addEventListener("abort", () => this.#poster.close());
  }

  async capture(document: object, signal: AbortSignal): Promise<Verdict> {
    try {
      const body = Buffer.from(JSON.stringify(document));
      return this.#judgeCapture(
        await this.#poster.post(body, { ...CAPTURE_HEADERS, ...this.#headers }, signal),
      );
    } catch (error) {
      return { kind: "failed", reason: explain(error, this.origin) };
    }
  }

  async look(url: URL, signal: AbortSignal): Promise<Verdict> {
    try {
      const { status, excerpt } = await this.#get(url, signal);
      if (status === 404 || status === 410) return this.#failed("no longer knows the capture job.");
      const job = jobIn(excerpt);
      if (job) return job.running ? { kind: "running", job: url } : this.#judgeJob(job);
      const hint = url.origin === this.origin ? "" : ` Credentials go only to ${this.origin}.`;
      return {
        kind: "unknown",
        reason: `${url.origin} answered ${status} and showed no capture job.${hint}`,
      };
    } catch (error) {
      return { kind: "unknown", reason: explain(error, url.origin) };
    }
  }

  async #get(job: URL, signal: AbortSignal): Promise<PostResponse> {
    if (job.origin === this.origin) {
      const { username, password } = this.#url;
      return this.#poster.get(Object.assign(new URL(job), { username, password }), this.#headers, signal);
    }
    // The operator did not choose this address.
    const stranger = new HttpPoster({ url: job, ca: this.#ca, rule: {}, keepBytes: LARGEST_ANSWER });
    return stranger.get(job, OWN_HEADERS, signal).finally(() => stranger.close());
  }

  #judgeCapture(response: PostResponse): Verdict {
    const { status, headers, excerpt } = response;
    const outcome = outcomeOf(response, this.origin, this.#host.clock.wall());
    if (outcome.kind === "failed") return outcome;
    if (outcome.kind === "refused") return refusal(outcome.reason, [excerpt], status === 409);

    const job = jobIn(excerpt);
    if (job && !job.running) return this.#judgeJob(job);
    const location = headers.location ?? (job?.captureID && `capture/${encodeURIComponent(job.captureID)}`);
    if (status === 202 || job) {
      const url = location && this.#jobUrl(location);
      return url
        ? { kind: "running", job: url }
        : this.#failed(`answered ${status} but named no capture job.`);
    }
    // A login page says 200 to anything.
    if (headers["content-type"]?.includes("html"))
      return this.#failed("answered with a web page. Check the URL.");
    return { kind: "captured" };
  }

  #judgeJob({ success, errors, errorFile }: Job): Verdict {
    if (success) return { kind: "captured" };
    const complaints = [...(errors ?? []), ...(errorFile ? [errorFile] : [])].map((it) => JSON.stringify(it));
    const own = complaints.find((complaint) => NOT_THE_EVENTS.test(complaint));
    if (own || complaints.length === 0)
      return this.#failed(`failed the capture job: ${quote(own ?? "no reason given")}.`);
    return refusal(`${this.origin} failed the capture job.`, complaints);
  }

  #jobUrl(location: string): URL | undefined {
    // The standard's example gives the path from the root of the API, which need not be the server's.
    const [, id] = /^\/?capture\/([^/]+)$/.exec(location) ?? [];
    const target = id ? `${this.#url.pathname.replace(/\/$/, "")}/${id}` : location;
    const base = this.origin + this.#url.pathname;
    const url = URL.canParse(target, base) ? new URL(target, base) : undefined;
    return url && /^https?:$/.test(url.protocol) ? url : undefined;
  }

  #failed(what: string): Verdict {
    return { kind: "failed", reason: `${this.origin} ${what}` };
  }
}

function refusal(summary: string, complaints: string[], conflict = false): Verdict {
  const isRepeat = (complaint: string) => (conflict || REPEAT.test(complaint)) && !CLASH.test(complaint);
  const reason = `${summary} ${complaints.join(" ").slice(0, LONGEST_REASON)}`.trim();
  return { kind: complaints.every(isRepeat) ? "duplicate" : "refused", reason };
}

function jobIn(text: string): Job | undefined {
  try {
    return v.parse(jobSchema, JSON.parse(text));
  } catch {
    return undefined;
  }
}
