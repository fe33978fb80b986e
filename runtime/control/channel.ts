// Takes each request from its bytes to its answer.
import * as v from "valibot";
import type { Host } from "../../actors/kit/host.ts";
import { checked } from "../../actors/kit/routes.ts";
import { topicOf } from "../../actors/kit/topics.ts";
import { messageOf, quote, ReadpointError } from "../../drivers/errors.ts";
import { type Answer, failureOf, type Outcome, Refusal, unsigned } from "./answers.ts";
import { glimpseId, isEnvelope, readPlain, unseal, wellFormed } from "./envelope.ts";
import type { TrustedKey } from "./keys.ts";
import { PLAIN_LIMIT, type RequestOperation, type RequestTable, type Signer } from "./requests.ts";
import { Tickets } from "./tickets.ts";

/** Of each kind, so that strangers cannot crowd out those who sign. */
const MOST_RUNNING = 64;
const MOST_KEPT_OUTCOMES = 100;
const LARGEST_KEPT_OUTCOME = 16 * 1024;
const REFUSAL_LOG_MS = 10_000;

/** One request, filled in as it is understood. */
interface Call {
  op: string;
  id: Answer["id"];
  signer?: Signer;
  /** Names a signed request among all others. */
  order?: string;
}

export class Channel {
  readonly #host: Host;
  readonly #requests: RequestTable;
  readonly #trusted: readonly TrustedKey[];
  readonly #tickets: Tickets;
  /** How the latest orders ended, for an operator who missed the answer and sends one again. */
  readonly #outcomes = new Map<string, Outcome>();
  readonly #running = { signed: 0, plain: 0 };
  readonly #refusalLoggedAt = new Map<string, number>();

  constructor(host: Host, requests: RequestTable, trusted: readonly TrustedKey[]) {
    this.#host = host;
    this.#requests = requests;
    this.#trusted = trusted;
    this.#tickets = new Tickets(host.clock);
    const handle = () => ({ ticket: this.#tickets.issue() });
    host.signal.addEventListener(
      "abort",
      requests.add("ticket", { body: v.strictObject({}), changes: false, handle }),
    );
  }

  /** Never rejects. */
  async serve(op: string, payload: Buffer): Promise<void> {
    const call: Call = { op, id: glimpseId(payload) };
    this.#host.count("requests");
    let outcome: Outcome;
    try {
      const operation = this.#requests.get(op);
      const body = this.#admit(call, operation, payload);
      outcome = { status: "ok", data: (await this.#run(call, operation, body)) ?? null };
    } catch (error) {
      outcome = this.#failure(call, error);
    }
    const isRepeat = outcome.status === "error" && outcome.error.reason === "replayed";
    if (call.order && !isRepeat) this.#keep(call.order, outcome);
    const earlier = call.order && isRepeat ? this.#outcomes.get(call.order) : undefined;
    try {
      await this.#send(call, { ...outcome, earlier });
    } catch (error) {
      // The answer may be over the broker's limit, which a word about that is not.
      this.#host.count("answersLost");
      if (error instanceof ReadpointError && error.code !== "too-large") return;
      await this.#send(call, this.#failure(call, error)).catch(() => {});
    }
  }

  /** The body of a request that may go on. */
  #admit(call: Call, { changes, limit = PLAIN_LIMIT }: RequestOperation, payload: Buffer): unknown {
    const isSigned = isEnvelope(payload);
    if ((changes || isSigned) && this.#trusted.length === 0) {
      throw new Refusal(
        "no-trust",
        `Remote change is off: the tree file of ${this.#host.gateway} has no "trust" key. Add one there.`,
      );
    }
    if (changes && !isSigned) throw unsigned(quote(call.op));
    const most = isSigned ? limit : Math.min(limit, PLAIN_LIMIT);
    if (payload.length > most) {
      throw new Refusal("oversized", `The request has ${payload.length} bytes, over the limit of ${most}.`);
    }
    if (isSigned) return this.#admitOrder(call, payload);
    const { id = null, body } = readPlain(payload);
    call.id = id;
    return body;
  }

  #admitOrder(call: Call, payload: Buffer): unknown {
    const { order, key } = unseal(payload, this.#trusted);
    const { gateway } = this.#host;
    call.id = order.id;
    if (order.gateway !== gateway || order.op !== call.op) {
      throw new Refusal(
        "misdirected",
        `The request was signed as ${quote(order.op)} for ${quote(order.gateway)}, but came as ${quote(call.op)} to ${quote(gateway)}.`,
      );
    }
    call.signer = { name: key.name, fingerprint: key.fingerprint };
    call.order = `${key.fingerprint} ${order.id}`;
    this.#tickets.admit(call.order, order.ticket);
    return order.body;
  }

  async #run(call: Call, operation: RequestOperation, rawBody: unknown): Promise<unknown> {
    const { op, signer } = call;
    const body = wellFormed(() => checked(rawBody, operation.body, "body"));
    const kind = signer ? "signed" : "plain";
    // A ticket takes no time, and nothing can be signed without one.
    if (this.#running[kind] >= MOST_RUNNING && op !== "ticket") {
      throw new Refusal("busy", `${MOST_RUNNING} requests are running already. Try again shortly.`);
    }
    if (signer && operation.changes)
      this.#host.log.info(`${signer.name} asks for ${op}.`, { key: signer.fingerprint });
    const progress = (data: unknown) => void this.#send(call, { status: "progress", data }).catch(() => {});
    this.#running[kind]++;
    try {
      return await operation.handle(body, { signer, progress, signal: this.#host.signal });
    } finally {
      this.#running[kind]--;
    }
  }

  #failure({ op }: Call, error: unknown): Outcome {
    if (error instanceof Refusal) this.#noteRefusal(op, error);
    if (error instanceof ReadpointError) return { status: "error", error: failureOf(error) };
    // Any other error may hold a secret.
    const stack = error instanceof Error ? error.stack : undefined;
    this.#host.log.error(`The request ${quote(op)} failed: ${messageOf(error)}`, { stack });
    const message = "The request failed. The gateway's log says why.";
    return { status: "error", error: { code: "unavailable", message } };
  }

  #noteRefusal(op: string, { reason, message }: Refusal): void {
    const host = this.#host;
    host.count("refused");
    host.count(`refused${reason.replace(/(?:^|-)(\w)/g, (_, letter: string) => letter.toUpperCase())}`);
    if (host.clock.now() - (this.#refusalLoggedAt.get(reason) ?? -Infinity) < REFUSAL_LOG_MS) return;
    this.#refusalLoggedAt.set(reason, host.clock.now());
    host.log.warn(`Refused ${quote(op)}. ${message}`, { reason });
  }

  /** The first outcome stands: a copy that comes after its ticket has gone must not replace it. */
  #keep(order: string, outcome: Outcome): void {
    if (this.#outcomes.has(order) || sizeOf(outcome) > LARGEST_KEPT_OUTCOME) return;
    this.#outcomes.set(order, outcome);
    const [oldest = ""] = this.#outcomes.keys();
    if (this.#outcomes.size > MOST_KEPT_OUTCOMES) this.#outcomes.delete(oldest);
  }

  async #send({ op, id }: Call, outcome: Outcome & Pick<Answer, "earlier">): Promise<void> {
    const { mqtt, gateway, signal } = this.#host;
    if (signal.aborted) return;
    const answer: Answer = { version: 1, id, ...outcome };
    await mqtt?.publish(topicOf(gateway, `response/${op}`), JSON.stringify(answer), { qos: 1 });
  }
}

function sizeOf(outcome: Outcome): number {
  try {
    return JSON.stringify(outcome).length;
  } catch {
    return Infinity;
  }
}
