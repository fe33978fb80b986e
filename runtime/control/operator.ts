// The other end of the request channel.
import { randomBytes } from "node:crypto";
import type { Mqtt } from "../../actors/kit/mqtt.ts";
import { topicOf } from "../../actors/kit/topics.ts";
import type { Cancel } from "../../drivers/clock.ts";
import { quote, ReadpointError } from "../../drivers/errors.ts";
import { suggest } from "../../drivers/suggest.ts";
import { nameProblem } from "../definitions/common.ts";
import { type Answer, errorOf, Refusal, readAnswer } from "./answers.ts";
import { type BrokerLink, type BrokerOptions, brokerLink } from "./broker-link.ts";
import { seal } from "./envelope.ts";
import { Fleet, type FleetMember } from "./fleet.ts";
import type { SigningKey } from "./keys.ts";

export interface AskOptions {
  /** Signs the request. Its body may then hold bytes. */
  key?: SigningKey;
  /** How long the gateway may be silent, in milliseconds. Each report of progress starts it anew. */
  timeout?: number;
  /** How long to wait for a gateway that is offline or not yet known. By default that is an error. */
  wait?: number;
  onProgress?(data: unknown): void;
  signal?: AbortSignal;
}

const DEFAULT_TIMEOUT_MS = 30_000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;
const QUIET_MS = { least: 300, most: 3000 };

/** One connection to a broker, through which any of its gateways can be asked. */
export class Operator {
  readonly #link: BrokerLink;
  readonly #fleet: Fleet;
  readonly #heard = new Set<string>();
  readonly #awaited = new Map<Answer["id"], { gateway: string; hear(answer: Answer): void }>();
  readonly #waits = new Set<(reason: unknown) => void>();
  #quietMs = QUIET_MS.least;

  /** Fails at once if the broker is not there. A connection that is lost later is made again. */
  static async connect(options: BrokerOptions): Promise<Operator> {
    const operator = new Operator(brokerLink(options));
    const started = performance.now();
    try {
      await operator.#link.open();
    } catch (error) {
      await operator.close();
      throw error;
    }
    // Connecting took several round trips, so retained messages come closer together than that.
    operator.#quietMs = Math.min(Math.max(performance.now() - started, QUIET_MS.least), QUIET_MS.most);
    return operator;
  }

  private constructor(link: BrokerLink) {
    this.#link = link;
    this.#fleet = new Fleet(link.mqtt);
  }

  /** For other topics. */
  get mqtt(): Mqtt {
    return this.#link.mqtt;
  }

  /** Every gateway that has a status on the broker, by id. */
  fleet(): Promise<FleetMember[]> {
    return this.#fleet.list(this.#quietMs);
  }

  /** Resolves once the gateway is online. Without `wait`, it throws if that is not so now. */
  async online(gateway: string, { wait = 0, signal }: AskOptions = {}): Promise<void> {
    const problem = nameProblem(gateway);
    if (problem) throw new ReadpointError("invalid", problem);
    const isOnline = () => this.#fleet.get(gateway)?.state === "online";
    const isSettled = () => (wait > 0 ? isOnline() : this.#fleet.get(gateway) !== undefined);
    if (!isSettled()) {
      await this.#until<void>(signal, (done) => {
        const timer = setTimeout(done, Math.min(wait || 2 * this.#quietMs, LONGEST_TIMER_MS));
        return [() => clearTimeout(timer), this.#fleet.watch(() => isSettled() && done())];
      });
    }
    const ids = this.#fleet.get(gateway) ? [] : (await this.fleet()).map(({ id }) => id);
    if (isOnline()) return;
    const member = this.#fleet.get(gateway);
    if (member) {
      const how = member.reason === "stopped" ? "it was stopped" : "its connection was lost";
      throw new ReadpointError("unavailable", `${gateway} is offline: ${how}. Nothing was sent.`);
    }
    const remedy = ids.length > 0 ? suggest(gateway, ids) : "It knows none, or its ACL hides them.";
    throw new ReadpointError("not-found", `The broker knows no gateway ${quote(gateway)}. ${remedy}`);
  }

  /** Resolves to the answer's `data`, unchecked. Throws the gateway's error: a `Refusal` if nothing was done. */
  async ask(gateway: string, op: string, body: unknown = {}, options: AskOptions = {}): Promise<unknown> {
    await this.online(gateway, options);
    const { key, timeout, signal } = options;
    const id = randomBytes(10).toString("hex");
    if (!key) return this.#exchange(gateway, op, id, JSON.stringify({ version: 1, id, body }), options);
    const patience = Math.min(timeout ?? Infinity, DEFAULT_TIMEOUT_MS);
    const issued = await this.ask(gateway, "ticket", {}, { timeout: patience, wait: options.wait, signal });
    const ticket = String((issued as { ticket?: unknown } | null)?.ticket);
    return this.#exchange(gateway, op, id, seal({ id, gateway, op, ticket, body }, key), options);
  }

  async close(): Promise<void> {
    for (const fail of this.#waits) fail(new ReadpointError("unavailable", "The connection was closed."));
    await this.#link.close();
  }

  /** Sends the same bytes again whenever either end has reconnected: a gateway acts on them only once. */
  #exchange(gateway: string, op: string, id: string, payload: Buffer | string, options: AskOptions) {
    const { key, timeout = DEFAULT_TIMEOUT_MS, onProgress, signal } = options;
    const doubt = key ? "It may have done as asked, so check before you try again." : "Try again.";
    this.#listenTo(gateway);
    return this.#until<unknown>(signal, (done, fail) => {
      const silence = `${gateway} did not answer ${quote(op)} within ${timeout} ms. ${doubt}`;
      const giveUp = () => fail(new ReadpointError("timeout", silence));
      const timer = setTimeout(giveUp, Math.min(timeout, LONGEST_TIMER_MS));
      let sends = 0;
      const send = (): void => {
        sends++;
        this.mqtt
          .publish(topicOf(gateway, `request/${op}`), payload, { qos: 1 })
          .catch((error) => error.code === "unavailable" || fail(error));
      };
      const refuse = (error: ReadpointError): void => {
        const reason = error instanceof Refusal ? error.reason : undefined;
        const lost = `${gateway} restarted, or was away too long, before it answered ${quote(op)}. ${doubt}`;
        if (reason === "stale" && sends > 1) fail(new ReadpointError("unavailable", lost));
        // A copy is refused because the first one was taken, whose answer is still to come.
        else if (reason !== "replayed") fail(error);
      };
      const hear = (answer: Answer): void => {
        const outcome = answer.earlier ?? answer;
        if (outcome.status === "error") refuse(errorOf(outcome.error));
        else if (outcome.status === "ok") done(outcome.data);
        else {
          timer.refresh();
          onProgress?.(outcome.data);
        }
      };
      this.#awaited.set(id, { gateway, hear });
      send();
      return [
        () => clearTimeout(timer),
        () => this.#awaited.delete(id),
        this.#fleet.watch((member) => member.id === gateway && member.state === "online" && send()),
      ];
    });
  }

  #listenTo(gateway: string): void {
    if (this.#heard.has(gateway)) return;
    this.#heard.add(gateway);
    this.mqtt.subscribe(topicOf(gateway, "response/#"), ({ payload }) => {
      const answer = readAnswer(payload);
      const awaited = answer && this.#awaited.get(answer.id);
      if (answer && awaited?.gateway === gateway) awaited.hear(answer);
    });
  }

  /** A wait that `signal` and `close` end too. `begin` returns what to undo afterwards. */
  async #until<Result>(
    signal: AbortSignal | undefined,
    begin: (done: (result: Result) => void, fail: (reason: unknown) => void) => Cancel[],
  ): Promise<Result> {
    signal?.throwIfAborted();
    const undo: Cancel[] = [];
    try {
      return await new Promise<Result>((done, fail) => {
        const onAbort = () => fail(signal?.reason);
        signal?.addEventListener("abort", onAbort);
        this.#waits.add(fail);
        undo.push(
          () => signal?.removeEventListener("abort", onAbort),
          () => this.#waits.delete(fail),
          ...begin(done, fail),
        );
      });
    } finally {
      for (const cancel of undo) cancel();
    }
  }
}
