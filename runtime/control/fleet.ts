// Which gateways a broker knows, from their retained `status`.
import { setTimeout as pause } from "node:timers/promises";
import * as v from "valibot";
import type { Mqtt } from "../../actors/kit/mqtt.ts";
import { gatewayOf, topicOf } from "../../actors/kit/topics.ts";
import type { Cancel } from "../../drivers/clock.ts";
import { nameProblem } from "../definitions/common.ts";
import { readPayload } from "./answers.ts";

const presence = v.looseObject({
  state: v.picklist(["online", "offline"]),
  since: v.optional(v.string()),
  reason: v.optional(v.string()),
});

export type FleetMember = v.InferOutput<typeof presence> & { id: string };

export class Fleet {
  readonly #members = new Map<string, FleetMember>();
  readonly #watchers = new Set<(member: FleetMember) => void>();

  constructor(mqtt: Mqtt) {
    mqtt.subscribe(topicOf("+", "status"), ({ topic, payload }) => {
      const id = gatewayOf(topic) ?? "";
      if (nameProblem(id)) return;
      const status = readPayload(presence, payload);
      if (!status) return void this.#members.delete(id);
      const member = { ...status, id };
      this.#members.set(id, member);
      for (const watcher of [...this.#watchers]) watcher(member);
    });
  }

  get(id: string): FleetMember | undefined {
    return this.#members.get(id);
  }

  /** MQTT does not mark the last retained message, so this waits until no new gateway shows for a while. */
  async list(quietMs: number): Promise<FleetMember[]> {
    for (let known = -1; known < this.#members.size; await pause(quietMs)) known = this.#members.size;
    return [...this.#members.values()].sort((a, b) => a.id.localeCompare(b.id));
  }

  /** Hears every status, also the one that the broker repeats after a reconnect. */
  watch(watcher: (member: FleetMember) => void): Cancel {
    this.#watchers.add(watcher);
    return () => void this.#watchers.delete(watcher);
  }
}
