import { quote } from "../../../drivers/errors.ts";
import type { Host } from "../../kit/host.ts";
import { AleException } from "../exceptions.ts";
import { actorName, checkRoom } from "../names.ts";
import { nextNumber, Records } from "../records.ts";
import { subscriberFor } from "./actors.ts";
import { destinationOf, parseDestination, type Reach } from "./destination.ts";

interface Subscription {
  /** The name of the spec's actor. */
  spec: string;
  uri: string;
  number: number;
  /** It has ended. The record stays until its actor and its outbox are gone. */
  leaving?: true;
}

/** How long the reports of an undefined spec are still tried. */
const LAST_REPORTS_WITHIN = 60_000;
const LOOK_EVERY = 250;

/** Every subscription, each with an actor of its own. Changes are written at once; the caller awaits the commit. */
export class Subscribers {
  readonly #host: Host;
  readonly #reach: Reach;
  readonly #most: number;
  /** By actor name. */
  readonly #records: Records<Subscription>;

  constructor(host: Host, reach: Reach, most: number) {
    this.#host = host;
    this.#reach = reach;
    this.#most = most;
    this.#records = new Records(host, "subscribers");
    for (const [name, subscription] of this.#records.all) {
      this.#spawn(name, subscription);
      if (subscription.leaving) this.#removeWhenDone(name);
    }
  }

  urisOf(spec: string): string[] {
    return this.#of(spec).map(([, { uri }]) => uri);
  }

  add(spec: string, uri: string): void {
    const { scheme } = destinationOf(uri, this.#reach);
    if (this.urisOf(spec).includes(uri)) {
      throw new AleException("DuplicateSubscription", `${quote(uri)} subscribes to this spec already.`);
    }
    const all = [...this.#records.all.values()];
    const leaving = all.filter((subscription) => subscription.leaving).length;
    checkRoom(all.length - leaving, this.#most, "subscribers", "maxSubscribers");
    if (leaving > this.#most) {
      const reason = `${leaving} former subscribers still wait for their last reports. Try again in a minute.`;
      throw new AleException("Implementation", reason);
    }
    const number = nextNumber(this.#host);
    const name = actorName(this.#host, "subscriber", number, scheme);
    this.#records.set(name, { spec, uri, number });
    this.#spawn(name, { spec, uri, number });
  }

  remove(spec: string, uri: string): void {
    parseDestination(uri);
    const found = this.#of(spec).find(([, subscription]) => subscription.uri === uri);
    if (!found) {
      const remedy = "Spell it as getSubscribers does.";
      throw new AleException("NoSuchSubscriber", `${quote(uri)} does not subscribe to this spec. ${remedy}`);
    }
    const [name, subscription] = found;
    this.#records.set(name, { ...subscription, leaving: true });
    this.#remove(name);
  }

  /** Ends a spec's subscriptions, once what waits for them has gone out. */
  dismiss(spec: string): void {
    for (const [name, subscription] of this.#of(spec)) {
      this.#records.set(name, { ...subscription, leaving: true });
      this.#removeWhenDone(name);
    }
  }

  #of(spec: string): [string, Subscription][] {
    return [...this.#records.all]
      .filter(([, subscription]) => subscription.spec === spec && !subscription.leaving)
      .sort(([, a], [, b]) => a.number - b.number);
  }

  #spawn(name: string, { spec, uri, leaving }: Subscription): void {
    const definition = subscriberFor(parseDestination(uri));
    const settings = { uri, reach: this.#reach };
    this.#host.spawn({ name, type: "ale.subscriber", definition, settings, from: leaving ? [] : [spec] });
  }

  #removeWhenDone(name: string, timeLeft = LAST_REPORTS_WITHIN): void {
    this.#host.clock.after(LOOK_EVERY, () => {
      const { waiting } = this.#host.outbox(name).stats();
      if (waiting > 0 && timeLeft > LOOK_EVERY) this.#removeWhenDone(name, timeLeft - LOOK_EVERY);
      else this.#remove(name);
    });
  }

  #remove(name: string): void {
    const { waiting } = this.#host.outbox(name).stats();
    if (waiting > 0) this.#host.log.warn("A subscriber leaves with reports still waiting", { name, waiting });
    void this.#host.despawn(name).then(this.#host.guard(() => this.#records.delete(name)));
  }
}
