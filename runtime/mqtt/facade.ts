import type { Mqtt, MqttMessage, PublishOptions } from "../../actors/kit/mqtt.ts";
import { checkFilter, checkTopic, matchesFilter } from "../../actors/kit/topics.ts";
import type { Cancel } from "../../drivers/clock.ts";
import { ReadpointError } from "../../drivers/errors.ts";
import type { Session } from "./session.ts";

interface Subscription {
  id: number;
  listeners: Set<{ hear(message: MqttMessage): void }>;
  refused: boolean;
}

interface Attachment {
  session: Session;
  /** Hears the filters that the broker refuses, whenever they change. */
  onRefused(filters: string[]): void;
}

/** The largest subscription identifier that MQTT 5 allows. */
const LAST_ID = 268_435_455;

/** What actors hold. It outlives sessions, and restarts of the statechart that opens them. */
export class MqttFacade implements Mqtt {
  readonly #subscriptions = new Map<string, Subscription>();
  readonly #watchers = new Set<{ hear(connected: boolean): void }>();
  #attached: Attachment | undefined;
  #connected = false;
  #lastId = 0;

  get connected(): boolean {
    return this.#connected;
  }

  async publish(topic: string, payload: Uint8Array | string, options?: PublishOptions): Promise<void> {
    checkTopic(topic);
    // Not `connected`: a retained request arrives, and may be answered, while subscriptions are being restored.
    if (!this.#attached) throw new ReadpointError("unavailable", "There is no connection to the broker.");
    await this.#attached.session.publish(topic, Buffer.from(payload), options);
  }

  subscribe(filter: string, hear: (message: MqttMessage) => void): Cancel {
    checkFilter(filter);
    const subscription = this.#subscriptions.get(filter) ?? this.#add(filter);
    const listener = { hear };
    subscription.listeners.add(listener);
    // Also for a filter that is in place, since only that brings the newcomer the retained messages.
    void this.#request(filter, subscription);
    return () => {
      if (!subscription.listeners.delete(listener) || subscription.listeners.size > 0) return;
      this.#subscriptions.delete(filter);
      this.#attached?.session.unsubscribe(filter);
      if (subscription.refused) this.#reportRefused();
    };
  }

  onConnection(hear: (connected: boolean) => void): Cancel {
    const watcher = { hear };
    this.#watchers.add(watcher);
    return () => void this.#watchers.delete(watcher);
  }

  /** Takes a new session into use, and resolves once the broker has answered every subscription. */
  async attach(attachment: Attachment): Promise<void> {
    this.#attached = attachment;
    for (const subscription of this.#subscriptions.values()) subscription.refused = false;
    await Promise.all([...this.#subscriptions].map((entry) => this.#request(...entry)));
    if (this.#attached === attachment) this.#announce(true);
  }

  detach(session: Session): void {
    if (this.#attached?.session !== session) return;
    this.#attached = undefined;
    this.#announce(false);
  }

  /** Where filters overlap, a broker may send a copy for each, and `ids` then says whose copy this is. */
  deliver(message: MqttMessage, ids: number[] | undefined): void {
    const listeners = [...this.#subscriptions]
      .filter(([filter, { id }]) => (ids ? ids.includes(id) : matchesFilter(filter, message.topic)))
      .flatMap(([, subscription]) => [...subscription.listeners]);
    for (const { hear } of listeners) hear(message);
  }

  #add(filter: string): Subscription {
    this.#lastId = (this.#lastId % LAST_ID) + 1;
    const subscription: Subscription = { id: this.#lastId, listeners: new Set(), refused: false };
    this.#subscriptions.set(filter, subscription);
    return subscription;
  }

  async #request(filter: string, subscription: Subscription): Promise<void> {
    const attached = this.#attached;
    if (!attached) return;
    const refused = !(await attached.session.subscribe(filter, subscription.id));
    if (this.#attached !== attached || refused === subscription.refused) return;
    subscription.refused = refused;
    this.#reportRefused();
  }

  #reportRefused(): void {
    const refused = [...this.#subscriptions].filter(([, subscription]) => subscription.refused);
    this.#attached?.onRefused(refused.map(([filter]) => filter));
  }

  #announce(connected: boolean): void {
    if (this.#connected === connected) return;
    this.#connected = connected;
    for (const { hear } of [...this.#watchers]) hear(connected);
  }
}
