// The Reading API. Each spec is an actor, and this keeps the list of them.
import * as v from "valibot";
import { quote, ReadpointError } from "../../drivers/errors.ts";
import { suggest } from "../../drivers/suggest.ts";
import { defineActor } from "../kit/define-actor.ts";
import type { Host } from "../kit/host.ts";
import { LAST_REPORT, POLL, REFRESH, UNDEFINE } from "./cycle/calls.ts";
import type { CycleSettings } from "./cycle/context.ts";
import { cycleLogic } from "./cycle/machine.ts";
import { loadTriggers, type TriggerActors, triggerProblem } from "./cycle/triggers.ts";
import type { ReadingApi, SpecStatus } from "./engine.ts";
import { AleException } from "./exceptions.ts";
import type { ECReports, ECSpec } from "./model.ts";
import { actorName, checkName, checkRoom } from "./names.ts";
import type { LogicalReaders, Users } from "./readers/logical-readers.ts";
import { nextNumber, Records } from "./records.ts";
import type { AleSettings } from "./settings.ts";
import { compileSpec } from "./spec/compile.ts";
import type { Reach } from "./subscribers/destination.ts";
import { Subscribers } from "./subscribers/subscribers.ts";

interface Defined {
  specName: string;
  actor: string;
  spec: ECSpec;
}

const definition = defineActor({
  kind: "service",
  version: 1,
  description: "Runs the event cycles of a spec that a client has defined.",
  settings: v.custom<CycleSettings>(() => true),
  consumes: ["reads", "misc"],
  emits: ["report"],
  logic: cycleLogic((settings: CycleSettings) => settings),
});

export class Specs implements ReadingApi, Users {
  readonly #host: Host;
  readonly #settings: AleSettings;
  readonly #reach: Reach;
  readonly #readers: LogicalReaders;
  readonly #records: Records<Defined>;
  readonly #subscribers: Subscribers;
  readonly #immediates = new Set<Defined>();
  #immediatesRun = 0;
  #polls = 0;

  constructor(host: Host, settings: AleSettings, reach: Reach, readers: LogicalReaders) {
    this.#host = host;
    this.#settings = settings;
    this.#reach = reach;
    this.#readers = readers;
    this.#records = new Records(host, "specs");
    this.#subscribers = new Subscribers(host, reach, settings.maxSubscribers);
    for (const defined of this.#records.all.values()) this.#spawn(defined);
  }

  async define(specName: string, spec: ECSpec): Promise<void> {
    checkName(specName, "ECSpecValidation");
    const triggers = await this.#validate(spec);
    // Nothing is awaited from here to the spawn, so what is checked still holds then.
    if (this.#records.all.has(specName)) {
      throw new AleException(
        "DuplicateName",
        `A spec is already named ${quote(specName)}. Undefine it first.`,
      );
    }
    this.#readers.checkKnown(spec.logicalReaders, "ECSpecValidation");
    checkRoom(this.#records.all.size, this.#settings.maxSpecs, "specs", "maxSpecs");
    const actor = actorName(this.#host, "spec", nextNumber(this.#host), specName);
    this.#records.set(specName, { specName, actor, spec });
    this.#spawn(this.#named(specName), triggers);
    await this.#host.committed();
  }

  async undefine(specName: string): Promise<void> {
    const { actor } = this.#named(specName);
    this.#records.delete(specName);
    const ended = this.#host.call(actor, UNDEFINE, undefined).catch(whileRestarting);
    this.#subscribers.dismiss(actor);
    await ended;
    await this.#host.despawn(actor);
    await this.#host.committed();
  }

  async getECSpec(specName: string): Promise<ECSpec> {
    return structuredClone(this.#named(specName).spec);
  }

  async getECSpecNames(): Promise<string[]> {
    return [...this.#records.all.keys()];
  }

  async subscribe(specName: string, notificationURI: string): Promise<void> {
    const defined = this.#named(specName);
    this.#subscribers.add(defined.actor, notificationURI);
    this.#refresh(defined);
    await this.#host.committed();
  }

  async unsubscribe(specName: string, notificationURI: string): Promise<void> {
    const defined = this.#named(specName);
    this.#subscribers.remove(defined.actor, notificationURI);
    this.#refresh(defined);
    await this.#host.committed();
  }

  async getSubscribers(specName: string): Promise<string[]> {
    return this.#subscribers.urisOf(this.#named(specName).actor);
  }

  async poll(specName: string, signal: AbortSignal): Promise<ECReports> {
    return this.#poll(this.#named(specName), signal);
  }

  async immediate(spec: ECSpec, signal: AbortSignal): Promise<ECReports> {
    const triggers = await this.#validate(spec);
    this.#readers.checkKnown(spec.logicalReaders, "ECSpecValidation");
    const defined = { specName: "", actor: actorName(this.#host, "immediate", ++this.#immediatesRun), spec };
    this.#spawn(defined, triggers);
    this.#immediates.add(defined);
    try {
      return await this.#poll(defined, signal);
    } finally {
      this.#immediates.delete(defined);
      void this.#host.despawn(defined.actor);
    }
  }

  async statusOf(specName: string): Promise<SpecStatus> {
    const { actor } = this.#named(specName);
    const { state } = this.#host.actors().find(({ name }) => name === actor) ?? {};
    const lastReport = await this.#host.call(actor, LAST_REPORT, undefined).catch(whileRestarting);
    const wanted = state === "requested" || this.#subscribers.urisOf(actor).length > 0;
    const resting = wanted ? "requested" : "unrequested";
    return { state: state === "active" ? state : resting, ...(lastReport && { lastReport }) };
  }

  specNaming(reader: string): string | undefined {
    return this.#running.find(({ spec }) => spec.logicalReaders.includes(reader))?.specName;
  }

  refresh(): void {
    for (const defined of this.#running) this.#refresh(defined);
  }

  get #running(): Defined[] {
    return [...this.#records.all.values(), ...this.#immediates];
  }

  #named(specName: string): Defined {
    const defined = this.#records.all.get(specName);
    if (defined) return defined;
    const names = [...this.#records.all.keys()];
    const remedy = names.length > 0 ? suggest(specName, names) : "Define it first.";
    throw new AleException("NoSuchName", `No spec is named ${quote(specName)}. ${remedy}`);
  }

  async #validate(spec: ECSpec): Promise<TriggerActors> {
    compileSpec(spec);
    const names = this.#host
      .actors()
      .flatMap(({ name, groups }) => (name.startsWith("_") ? [] : [name, ...groups]));
    const problem = triggerProblem(spec.boundarySpec, this.#host.mqtt !== undefined, names);
    if (problem) throw new AleException("ECSpecValidation", problem);
    try {
      return await loadTriggers(spec.boundarySpec, this.#reach);
    } catch (error) {
      throw error instanceof ReadpointError ? new AleException("ECSpecValidation", error.message) : error;
    }
  }

  #spawn({ specName, actor, spec }: Defined, loaded?: TriggerActors): void {
    const settings: CycleSettings = {
      specName,
      spec,
      maxTags: this.#settings.maxTags,
      demand: () => ({
        ...this.#readers.sourcesOf(spec.logicalReaders),
        subscribed: this.#subscribers.urisOf(actor).length > 0,
      }),
      triggers: async () => loaded ?? loadTriggers(spec.boundarySpec, this.#reach),
    };
    this.#host.spawn({ name: actor, type: "ale.spec", definition, settings });
  }

  #refresh({ actor }: Defined): void {
    this.#host.call(actor, REFRESH, undefined).catch(whileRestarting);
  }

  async #poll({ actor }: Defined, signal: AbortSignal): Promise<ECReports> {
    checkRoom(this.#polls, this.#settings.maxPolls, "waiting polls", "maxPolls");
    this.#polls++;
    try {
      return await this.#host.call(actor, POLL, signal);
    } catch (error) {
      throw error instanceof ReadpointError ? new AleException("Implementation", error.message) : error;
    } finally {
      this.#polls--;
    }
  }
}

/** An actor that is down has no cycle, and finds out what has changed when it starts. */
function whileRestarting(): undefined {
  return undefined;
}
