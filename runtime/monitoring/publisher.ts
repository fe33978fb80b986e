import type { Host } from "../../actors/kit/host.ts";
import type { Mqtt } from "../../actors/kit/mqtt.ts";
import { type ActorReport, cutShort, type Health, levelOf } from "../../actors/kit/reports.ts";
import { topicOf } from "../../actors/kit/topics.ts";
import { messageOf, ReadpointError } from "../../drivers/errors.ts";
import type { Cell } from "../supervision/cell.ts";
import type { Wiring } from "../supervision/wiring.ts";
import type { CrashLog } from "./crash-log.ts";
import { Damper } from "./damper.ts";
import type { Vitals } from "./vitals.ts";

const HEALTH_CHANGING_MS = 10_000;
const HEALTH_IDLE_MS = 60_000;
const RETRY_MS = 10_000;
const MOST_STRAYS = 10_000;
/** No QoS: what a broken connection loses is said again on the next, and a broker need not queue it. */
const RETAINED = { qos: 0, retain: true } as const;

export interface Sources {
  wiring: Wiring;
  vitals: Vitals;
  crashes: CrashLog;
}

/** Keeps the gateway's monitoring topics right, for as few bytes as it can. */
export class Publisher {
  readonly #host: Host;
  readonly #mqtt: Mqtt;
  readonly #sources: Sources;
  /** By actor's name. */
  readonly #topics = new Map<string, { topic: string; damper: Damper }>();
  /** Actors' topics that the broker holds and perhaps should not, or has lost and perhaps should hold. */
  readonly #heard = new Map<string, "held" | "cleared">();
  #health = { gist: "", checkedAt: -Infinity, sentAt: -Infinity };
  #sendingCrashes = false;
  #crashRetryAt = -Infinity;

  constructor(host: Host, mqtt: Mqtt, sources: Sources) {
    this.#host = host;
    this.#mqtt = mqtt;
    this.#sources = sources;
    // Only the broker knows what an earlier run, or an earlier card in this box, has left there.
    mqtt.subscribe(topicOf(host.gateway, "actors/+"), ({ topic, payload }) => {
      if (this.#heard.size < MOST_STRAYS) this.#heard.set(topic, payload.length > 0 ? "held" : "cleared");
    });
  }

  /** For a new connection: the broker may have lost everything. */
  startOver(): void {
    for (const { damper } of this.#topics.values()) damper.reset();
    this.#health = { gist: "", checkedAt: -Infinity, sentAt: -Infinity };
    this.#crashRetryAt = -Infinity;
  }

  publishChanges(): void {
    const now = this.#host.clock.now();
    this.#clearStrays();
    this.#publishActors(now);
    if (now - this.#health.checkedAt >= HEALTH_CHANGING_MS) this.#publishHealth(now);
    if (!this.#sendingCrashes && now >= this.#crashRetryAt) void this.#publishCrashes();
  }

  #clearStrays(): void {
    const { cells } = this.#sources.wiring;
    for (const [name, { topic, damper }] of this.#topics) {
      if (cells.has(name)) {
        if (this.#heard.get(topic) === "cleared") damper.reset();
        this.#heard.delete(topic);
      } else {
        this.#topics.delete(name);
        this.#heard.set(topic, "held");
      }
    }
    for (const [topic, news] of this.#heard) if (news === "held") this.#retain(topic, "");
    this.#heard.clear();
  }

  #publishActors(now: number): void {
    const childrenSeen = new Map<Cell | undefined, number>();
    for (const cell of this.#sources.wiring.cells.values()) {
      const { name, spec, parent, restarts, from, state, fault } = cell;
      const position = childrenSeen.get(parent) ?? 0;
      childrenSeen.set(parent, position + 1);
      const { topic, damper } = this.#topics.get(name) ?? this.#add(name);
      const type = spec.role === "worker" && spec.type;
      const rest = `${restarts} ${cell.lastCrash?.time} ${type} ${parent?.name} ${position} ${from} ${spec.groups}`;
      if (damper.admits({ state, fault, rest }, now)) {
        this.#retain(topic, JSON.stringify(reportOf(cell, position)));
      }
    }
  }

  #add(name: string): { topic: string; damper: Damper } {
    const entry = { topic: topicOf(this.#host.gateway, `actors/${levelOf(name)}`), damper: new Damper() };
    this.#topics.set(name, entry);
    return entry;
  }

  #publishHealth(now: number): void {
    const health = this.#sources.vitals.health();
    const gist = gistOf(health);
    this.#health.checkedAt = now;
    if (gist === this.#health.gist && now - this.#health.sentAt < HEALTH_IDLE_MS) return;
    this.#health = { gist, checkedAt: now, sentAt: now };
    this.#retain(topicOf(this.#host.gateway, "health"), JSON.stringify(health));
  }

  async #publishCrashes(): Promise<void> {
    const { crashes } = this.#sources;
    const { gateway, signal, clock } = this.#host;
    this.#sendingCrashes = true;
    try {
      for (let crash = crashes.nextToPublish; crash; crash = crashes.nextToPublish) {
        await this.#mqtt.publish(topicOf(gateway, "crashes"), JSON.stringify(crash), { qos: 1 });
        if (signal.aborted) return;
        crashes.published(crash);
      }
    } catch (error) {
      this.#crashRetryAt = clock.now() + RETRY_MS;
      this.#failed(error);
    } finally {
      this.#sendingCrashes = false;
    }
  }

  #retain(topic: string, payload: string): void {
    this.#mqtt.publish(topic, payload, RETAINED).catch((error) => {
      this.#failed(error);
      if (!isPassing(error)) return;
      // The link could not keep up. The next look says it again.
      this.#heard.set(topic, payload === "" ? "held" : "cleared");
    });
  }

  #failed(error: unknown): void {
    this.#host.count("unpublished");
    this.#host.log[isPassing(error) ? "debug" : "warn"](`A report was not published. ${messageOf(error)}`);
  }
}

function isPassing(error: unknown): boolean {
  return error instanceof ReadpointError && error.code === "unavailable";
}

function reportOf(cell: Cell, position: number): ActorReport {
  const { mailbox, counters, gauges, ...status } = cell.status();
  return { version: 1, ...status, state: cutShort(status.state), position };
}

/** Leaves out what drifts all the time. */
function gistOf({ time, uptime, memory, eventLoop, disk, temperature, ...gist }: Health): string {
  return JSON.stringify(gist);
}
