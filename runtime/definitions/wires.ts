import type { ActorDefinition } from "../../actors/kit/define-actor.ts";
import type { EventType } from "../../actors/kit/events.ts";
import { quote } from "../../drivers/errors.ts";
import { either } from "../../drivers/suggest.ts";
import type { DeclaredWorker } from "./declarations.ts";
import type { Source, Sources } from "./names.ts";
import type { Problems } from "./problems.ts";
import { itemsOf, show } from "./values.ts";

type Types = readonly EventType[];

function main(types: Types): Types {
  return types.filter((type) => type !== "status" && type !== "misc");
}

/** Nearly everything carries status and misc, so they alone make a wire only where a side has nothing else. */
function canUse(sent: Types, consumed: Types): boolean {
  const bothMain = main(sent).length > 0 && main(consumed).length > 0;
  return (bothMain ? main(sent) : sent).some((type) => consumed.includes(type));
}

/** An actor's definition, with the events that its settings put to use. */
function wiringOf({ definition, settings }: DeclaredWorker): ActorDefinition | undefined {
  if (!definition?.wiresFor) return definition;
  return settings && { ...definition, ...definition.wiresFor(settings.output) };
}

function emitted({ kind, consumes, emits }: ActorDefinition, received: Types): Types {
  if (kind !== "filter") return emits ?? [];
  return emits ? [...new Set([...emits, ...received.filter((type) => !consumes.includes(type))])] : received;
}

function remedy(sent: Types, consumed: Types): string {
  const [reads, view] = [sent.includes("reads"), sent.includes("view")];
  if (reads && consumed.includes("view")) return "Put a filter.smoothing between them.";
  if (view && consumed.includes("delta")) return "Put a filter.delta between them.";
  if (reads && consumed.includes("delta"))
    return "Put a filter.smoothing and then a filter.delta between them.";
  return `Name an actor that emits ${list(consumed)}.`;
}

function list(types: Types): string {
  return either(main(types).length > 0 ? main(types) : types) || "nothing";
}

function describe(sender: DeclaredWorker, { kind, written }: Source): string {
  return kind === "actor" ? quote(sender.name) : `${quote(sender.name)} (in ${show(written)})`;
}

/** Checks that events can flow: every consumer has a source that it can use, and nothing feeds itself. */
export function checkWires(sources: Sources, problems: Problems): void {
  /** What each actor emits. Unknown where a problem is already listed, which keeps those downstream quiet. */
  const outputs = new Map<DeclaredWorker, Types | undefined>();
  /** The wires that led here, each from a receiver up to one of its senders. */
  const trail: { receiver: DeclaredWorker; source: Source }[] = [];
  const visiting = new Set<DeclaredWorker>();
  const looping = new Set<DeclaredWorker>();

  function reportLoop(start: DeclaredWorker): void {
    const loop = trail.slice(trail.findIndex(({ receiver }) => receiver === start));
    const known = loop.some(({ receiver }) => looping.has(receiver));
    for (const { receiver } of loop) looping.add(receiver);
    if (known || !loop[0]) return;
    const steps = loop
      .toReversed()
      .flatMap(({ receiver, source }) =>
        source.kind === "actor" ? [receiver.name] : [`${source.kind} ${show(source.written)}`, receiver.name],
      );
    const message = `Events would go round in a loop: ${[start.name, ...steps].join(" → ")}. Remove one of these wires.`;
    problems.add(loop[0].source.written, [...start.path, "from"], message);
  }

  function receivedFrom(source: Source, receiver: DeclaredWorker): Types | undefined {
    const sent = source.senders.map((sender) => outputs.get(sender));
    const { consumes: consumed, wiresFor } = wiringOf(receiver) ?? {};
    for (const [index, sender] of source.senders.entries()) {
      const types = sent[index];
      if (!types || !consumed || looping.has(receiver) || canUse(types, consumed)) continue;
      // Its settings ask for each type, so a reader may be wired to it for its inputs alone.
      if (wiresFor && (consumed.length === 0 || types.some((type) => consumed.includes(type)))) continue;
      const mismatch = `${describe(sender, source)} emits ${list(types)}, but ${receiver.type} needs ${list(consumed)}.`;
      problems.add(source.written, [...receiver.path, "from"], `${mismatch} ${remedy(types, consumed)}`);
      return undefined;
    }
    return together(sent);
  }

  /** Works out what an actor emits. Yields each sender, which must be visited before it goes on. */
  function* visit(actor: DeclaredWorker): Generator<DeclaredWorker, void> {
    if (outputs.has(actor)) return;
    if (visiting.has(actor)) return reportLoop(actor);
    visiting.add(actor);
    const own = sources.get(actor) ?? [];
    const parts: (Types | undefined)[] = [];
    for (const source of own) {
      trail.push({ receiver: actor, source });
      yield* source.senders;
      trail.pop();
      parts.push(receivedFrom(source, actor));
    }
    const received = together(parts);
    const { from } = actor;
    const definition = wiringOf(actor);
    const complete = received && from && itemsOf(from.value).length === own.length;
    if (complete) checkSupply(actor, received, problems);
    const known =
      definition && (complete || definition.kind !== "filter" || definition.consumes.length === 0);
    outputs.set(actor, known ? emitted(definition, received ?? []) : undefined);
  }

  for (const actor of sources.keys()) {
    checkFrom(actor, problems);
    // A chain may be 1,000 actors long, which is too deep for the call stack.
    const visits = [visit(actor)];
    for (let step = visits.at(-1)?.next(); step; step = visits.at(-1)?.next()) {
      if (step.done) visits.pop();
      else visits.push(visit(step.value));
    }
  }
}

function together(parts: (Types | undefined)[]): Types | undefined {
  if (parts.length === 0 || parts.includes(undefined)) return undefined;
  return [...new Set(parts.flatMap((types) => types ?? []))];
}

/** An actor whose settings ask for a type of event must get it from somewhere. */
function checkSupply(actor: DeclaredWorker, received: Types, problems: Problems): void {
  const definition = wiringOf(actor);
  if (!definition?.wiresFor || !actor.from) return;
  for (const type of main(definition.consumes).filter((type) => !received.includes(type))) {
    const message = `This ${actor.type} waits for ${type} events, and gets none. ${remedy(received, [type])}`;
    problems.add(actor.from, [...actor.path, "from"], message);
  }
}

function checkFrom(actor: DeclaredWorker, problems: Problems): void {
  const { type, from, at, path } = actor;
  const definition = wiringOf(actor);
  if (!definition) return;
  const wired = from !== undefined && itemsOf(from.value).length > 0;
  // A device is of use with no wire, even if it can take orders over one.
  const device = definition.kind === "reader" || definition.kind === "printer";
  if (definition.consumes.length === 0) {
    if (wired) problems.add(from, [...path, "from"], `${type} takes no events. Remove "from".`);
  } else if (!wired && !device && !definition.fromOptional) {
    const message = `Nothing is wired to this ${type}. Add "from" with an actor that emits ${list(definition.consumes)}.`;
    problems.add(from ?? at, path, message);
  }
}
