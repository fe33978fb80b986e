// One network connection to a broker, from CONNECT to its close. Retrying is the statechart's job.
import { Socket } from "node:net";
import type { IClientOptions, IConnackPacket, IPublishPacket, MqttClient } from "mqtt";
import type { MqttMessage, PublishOptions } from "../../actors/kit/mqtt.ts";
import { unshared } from "../../actors/kit/topics.ts";
import { messageOf, quote, ReadpointError } from "../../drivers/errors.ts";

export const MAX_MESSAGE_BYTES = 8 * 1024 * 1024;
/** What may wait for a slow link. */
const MAX_PENDING = 10_000;
const MAX_PENDING_BYTES = 2 * MAX_MESSAGE_BYTES;
/** The most that a PUBLISH adds to its topic and payload. */
const HEADER_BYTES = 10;
const SESSION_TAKEN_OVER = 142;

export interface SessionListener {
  /** `ids` names the subscriptions that the message answers, where the broker says so. */
  message(message: MqttMessage, ids: number[] | undefined): void;
  opened(): void;
  /** Called once, whether or not the session ever opened. */
  closed(cause: unknown): void;
}

interface Publication {
  topic: string;
  payload: Buffer;
  qos: 0 | 1;
  retain: boolean;
  resolve(): void;
  reject(error: Error): void;
}

export class Session {
  readonly #client: MqttClient;
  readonly #listener: SessionListener;
  readonly #hasProperties: boolean;
  #limits: IConnackPacket["properties"];
  readonly #unsent: Publication[] = [];
  readonly #pending = new Set<Publication>();
  #pendingBytes = 0;
  #awaitingPuback = 0;
  #closed = false;

  constructor(
    connect: (options: IClientOptions) => MqttClient,
    options: IClientOptions,
    listener: SessionListener,
  ) {
    this.#listener = listener;
    this.#hasProperties = options.protocolVersion === 5;
    this.#client = connect({
      ...options,
      clean: true,
      reconnectPeriod: 0,
      resubscribe: false,
      queueQoSZero: false,
      // The cache is 65,536 buffers, which a small box cannot spare.
      writeCache: false,
      properties: { maximumPacketSize: MAX_MESSAGE_BYTES },
    });
    if (this.#client.stream instanceof Socket) this.#client.stream.setNoDelay();
    this.#client
      .on("connect", ({ properties }) => {
        this.#limits = properties;
        if (!this.#closed) listener.opened();
      })
      .on("message", (topic, payload, packet) => this.#receive(topic, payload, packet))
      .on("disconnect", ({ reasonCode }) => this.close(new Error(farewell(reasonCode))))
      .on("error", (error) => this.close(error))
      .on("close", () => this.close(new Error("the connection was closed")));
  }

  publish(topic: string, payload: Buffer, { qos = 0, retain = false }: PublishOptions = {}): Promise<void> {
    return new Promise((resolve, reject) => {
      const limit = Math.min(this.#limits?.maximumPacketSize ?? Infinity, MAX_MESSAGE_BYTES);
      const bytes = HEADER_BYTES + Buffer.byteLength(topic) + payload.length;
      if (bytes > limit) {
        const message = `A message of ${bytes} bytes for ${quote(topic)} is over the limit of ${limit}.`;
        throw new ReadpointError("too-large", message);
      }
      if (this.#closed) throw interrupted();
      if (this.#pending.size >= MAX_PENDING || this.#pendingBytes + payload.length > MAX_PENDING_BYTES) {
        throw new ReadpointError("unavailable", "The link to the broker cannot keep up. Send less.");
      }
      const publication = { topic, payload, qos, retain, resolve, reject };
      this.#pending.add(publication);
      this.#pendingBytes += payload.length;
      this.#unsent.push(publication);
      this.#send();
    });
  }

  /** Resolves to whether the broker granted it. */
  subscribe(filter: string, id: number): Promise<boolean> {
    const identified = this.#hasProperties && this.#limits?.subscriptionIdentifiersAvailable !== false;
    const properties = identified ? { subscriptionIdentifier: id } : undefined;
    return new Promise((resolve) => {
      this.#client.subscribe([this.#offered(filter)], { qos: 1, properties }, (error) => resolve(!error));
    });
  }

  unsubscribe(filter: string): void {
    this.#client.unsubscribe(this.#offered(filter), () => {});
  }

  /** Says goodbye, so that the broker discards the last will. */
  end(): void {
    this.#client.end();
  }

  close(cause?: unknown): void {
    if (this.#closed) return;
    this.#closed = true;
    for (const { reject } of this.#pending) reject(interrupted());
    this.#pending.clear();
    this.#unsent.length = 0;
    this.#client.end(true);
    // After `end()`, the client ignores a second, forced one.
    this.#client.stream.destroy();
    this.#listener.closed(cause);
  }

  /** A broker without shared subscriptions may grant one and then deliver nothing, so it gets a plain one. */
  #offered(filter: string): string {
    const shares = this.#hasProperties && this.#limits?.sharedSubscriptionAvailable !== false;
    return shares ? filter : unshared(filter);
  }

  /** The client does not heed the broker's Receive Maximum, and a strict broker hangs up for that. */
  #send(): void {
    while (this.#awaitingPuback < (this.#limits?.receiveMaximum ?? MAX_PENDING)) {
      const next = this.#unsent.shift();
      if (!next) return;
      this.#awaitingPuback += next.qos;
      const { topic, payload, qos, retain } = next;
      this.#client.publish(topic, payload, { qos, retain }, (error) => this.#settle(next, error));
    }
  }

  #settle(publication: Publication, error: Error | undefined): void {
    if (!this.#pending.delete(publication)) return;
    this.#pendingBytes -= publication.payload.length;
    this.#awaitingPuback -= publication.qos;
    if (!error) publication.resolve();
    else if (reasonCodeOf(error) === undefined) publication.reject(interrupted());
    else {
      const message = `The broker refused ${quote(publication.topic)} (${messageOf(error)}). Check its ACL.`;
      publication.reject(new ReadpointError("forbidden", message));
    }
    if (publication.qos > 0) this.#send();
  }

  #receive(topic: string, payload: Buffer, { retain, properties }: IPublishPacket): void {
    if (this.#closed) return;
    const ids = properties?.subscriptionIdentifier;
    this.#listener.message({ topic, payload, retained: retain }, ids === undefined ? ids : [ids].flat());
  }
}

/** The number with which a broker refused something. */
export function reasonCodeOf(error: unknown): number | undefined {
  return error instanceof Error && "code" in error && typeof error.code === "number" ? error.code : undefined;
}

function farewell(reasonCode: number | undefined): string {
  if (reasonCode === SESSION_TAKEN_OVER) return "another client connected with the same id";
  return `the broker hung up with reason code ${reasonCode ?? 0}`;
}

function interrupted(): ReadpointError {
  return new ReadpointError("unavailable", "The connection to the broker was lost.");
}
