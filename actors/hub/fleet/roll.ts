// What is known of each gateway, from its monitoring topics. It does no I/O.
import * as v from "valibot";
import type { MqttMessage } from "../../kit/mqtt.ts";
import {
  type ActorReport,
  actorReport,
  healthReport,
  isTroubled,
  levelOf,
  presenceReport,
} from "../../kit/reports.ts";
import { topicOf } from "../../kit/topics.ts";
import type { GatewayDetail, GatewaySummary } from "./operations.ts";
import { inTreeOrder, summaryOf } from "./summary.ts";

export const LIMITS = {
  gateways: 10_000,
  actorsEach: 1000,
  bytesEach: 512 * 2 ** 10,
  bytes: 128 * 2 ** 20,
  messageBytes: 128 * 2 ** 10,
};
const ID = /^[A-Za-z0-9][\w.-]{0,63}$/;

export function filtersFor(gateway = "+"): string[] {
  return (["status", "health", "actors/+"] as const).map((name) => topicOf(gateway, name));
}

export type Verdict = "taken" | "invalid" | "overLimit";
/** What is worth keeping of a gateway that the broker may forget. */
export type Memo = Pick<GatewaySummary, "lastSeen" | "revision">;

/** Reports are kept as JSON text, which is small and whose size is known. */
interface Entry extends Memo {
  state: "online" | "stopped" | "lost" | "unknown";
  health?: string;
  /** By the last level of their topics. */
  actors: Map<string, string>;
  troubled: Set<string>;
  bytes: number;
  /** A removal may have been missed, so the next report starts the tree afresh. */
  isStale?: boolean;
  incomplete?: boolean;
}

export class Roll {
  readonly #entries = new Map<string, Entry>();
  readonly #limits: typeof LIMITS;
  #bytes = 0;

  constructor(memos: Iterable<[id: string, memo: Memo]> = [], limits = LIMITS) {
    this.#limits = limits;
    for (const [id, memo] of memos) Object.assign(this.#entryFor(id) ?? {}, memo);
  }

  get ids(): string[] {
    return [...this.#entries.keys()].sort();
  }

  get size(): number {
    return this.#entries.size;
  }

  /** `now` is ISO 8601. */
  hear({ topic, payload, retained }: MqttMessage, now: string): Verdict {
    const [, id = "", channel, level = ""] = topic.split("/");
    if (!ID.test(id)) return "invalid";
    if (payload.length === 0) return this.#clear(id, channel, level);
    if (payload.length > this.#limits.messageBytes) return "overLimit";
    const schema = channel === "status" ? presenceReport : channel === "health" ? healthReport : actorReport;
    const report = parsed(schema, payload);
    if (!report || ("name" in report && levelOf(report.name) !== level)) return "invalid";
    const entry = this.#entryFor(id);
    if (!entry) return "overLimit";

    if ("name" in report) {
      if (!retained) entry.lastSeen = now;
      return this.#keepActor(entry, level, report);
    }
    if ("uptime" in report) {
      entry.lastSeen = retained ? latest(entry.lastSeen, report.time) : now;
      entry.revision = report.revision;
      // A broker may drop some of thousands of retained statuses.
      if (!retained && entry.state === "unknown") entry.state = "online";
      const text = JSON.stringify(report);
      if (!this.#resize(entry, entry.health, text)) return "overLimit";
      entry.health = text;
      return "taken";
    }
    entry.state = report.state === "online" ? "online" : report.reason === "stopped" ? "stopped" : "lost";
    // The last will is the broker's word, not the gateway's.
    if (entry.state !== "lost") entry.lastSeen = retained ? latest(entry.lastSeen, report.since) : now;
    return "taken";
  }

  /** Without the broker nothing is known to be online. */
  disconnected(): void {
    for (const entry of this.#entries.values()) {
      entry.isStale = true;
      if (entry.state === "online") entry.state = "unknown";
    }
  }

  memo(id: string): Memo | undefined {
    const entry = this.#entries.get(id);
    return entry && { lastSeen: entry.lastSeen, revision: entry.revision };
  }

  summaries(): GatewaySummary[] {
    return this.ids.flatMap((id) => this.#read(id, "troubled")?.summary ?? []);
  }

  detail(id: string): GatewayDetail | undefined {
    const found = this.#read(id, "actors");
    return found && { ...found.summary, health: found.health, actors: inTreeOrder(found.actors) };
  }

  #read(id: string, which: "troubled" | "actors") {
    const entry = this.#entries.get(id);
    if (!entry) return undefined;
    const { state, lastSeen, revision, incomplete } = entry;
    const online = state === "online";
    const health: GatewayDetail["health"] = entry.health && JSON.parse(entry.health);
    const actors = [...entry[which].keys()].map(
      (level): ActorReport => JSON.parse(entry.actors.get(level) ?? ""),
    );
    const standing = { id, online, reason: online ? undefined : state, lastSeen, revision, incomplete };
    return { summary: summaryOf(standing, health, actors), health, actors };
  }

  #entryFor(id: string): Entry | undefined {
    if (!this.#entries.has(id) && this.#entries.size < this.#limits.gateways) {
      this.#entries.set(id, { state: "unknown", actors: new Map(), troubled: new Set(), bytes: 0 });
    }
    return this.#entries.get(id);
  }

  #keepActor(entry: Entry, level: string, report: ActorReport): Verdict {
    if (entry.isStale) {
      for (const each of entry.actors.keys()) this.#dropActor(entry, each);
      entry.isStale = false;
      entry.incomplete = undefined;
    }
    // One that no longer fits must not go on showing its earlier state.
    this.#dropActor(entry, level);
    const text = JSON.stringify(report);
    if (entry.actors.size >= this.#limits.actorsEach) entry.incomplete = true;
    else if (this.#resize(entry, undefined, text)) entry.actors.set(level, text);
    if (!entry.actors.has(level)) return "overLimit";
    if (isTroubled(report)) entry.troubled.add(level);
    return "taken";
  }

  #dropActor(entry: Entry, level: string): void {
    this.#resize(entry, entry.actors.get(level), undefined);
    entry.actors.delete(level);
    entry.troubled.delete(level);
  }

  /** Clearing a gateway's `status` is how an operator retires it. */
  #clear(id: string, channel: string | undefined, level: string): Verdict {
    const entry = this.#entries.get(id);
    if (entry && channel === "status") {
      this.#bytes -= entry.bytes;
      this.#entries.delete(id);
    } else if (entry && channel === "health") {
      this.#resize(entry, entry.health, undefined);
      entry.health = undefined;
    } else if (entry) {
      this.#dropActor(entry, level);
    }
    return "taken";
  }

  /** Books one text in place of another, if there is room. */
  #resize(entry: Entry, before = "", after = ""): boolean {
    const growth = Buffer.byteLength(after) - Buffer.byteLength(before);
    if (entry.bytes + growth > this.#limits.bytesEach || this.#bytes + growth > this.#limits.bytes) {
      entry.incomplete = true;
      return false;
    }
    entry.bytes += growth;
    this.#bytes += growth;
    return true;
  }
}

function parsed<Schema extends v.GenericSchema>(
  schema: Schema,
  payload: Buffer,
): v.InferOutput<Schema> | undefined {
  try {
    return v.parse(schema, JSON.parse(payload.toString()), { abortEarly: true });
  } catch {
    return undefined;
  }
}

function latest(a: string | undefined, b: string | undefined): string | undefined {
  return a === undefined || (b !== undefined && b > a) ? b : a;
}
