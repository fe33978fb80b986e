// What each action does.
import * as v from "valibot";
import { quote, ReadpointError } from "../../drivers/errors.ts";
import { NO_BROKER } from "../connectors/mqtt-courier.ts";
import { checkEventTopic, topicLevel } from "../connectors/topic-template.ts";
import type { Host } from "../kit/host.ts";
import { printerCalls } from "../printers/calls.ts";
import { type JobRequest, jobRequest } from "../printers/model.ts";
import { readerCalls } from "../readers/calls.ts";
import { relayFiring } from "../triggers/firing.ts";
import { fireTrigger } from "../triggers/named.ts";
import { parseTrigger } from "../triggers/uri.ts";
import type { Calls } from "./calls.ts";
import { numberOf } from "./guards.ts";
import { CONTEXT, evaluateAll, fill, lookUp, type Scope, substitute, type Values } from "./placeholders.ts";
import type { Action, Deeds } from "./vocabulary.ts";

/** The actor that holds the connection to the broker. */
export const BROKER = "_mqtt";

type Change = "assign" | "increment" | "decrement";
type Parameters = Deeds & { forward: undefined };

/** Each gives the context values that it changes. */
export const CHANGES: { [Name in Change]: (parameters: Deeds[Name], scope: Scope) => Values } = {
  assign: evaluateAll,
  increment: (key, scope) => ({ [key]: countOf(key, scope) + 1 }),
  decrement: (key, scope) => ({ [key]: countOf(key, scope) - 1 }),
};

type Effects = {
  [Name in Exclude<keyof Parameters, Change>]: (
    parameters: Parameters[Name],
    scope: Scope,
    calls: Calls,
  ) => void;
};

export const EFFECTS: Effects = {
  forward: (_, { host, event }) => event.wire && host.emit(event.wire),
  emit: ({ name, data = {} }, scope) =>
    scope.host.emit({ type: "misc", name: fill(name, scope), data: evaluateAll(data, scope) }),
  log: (text, scope) => scope.host.log.info(fill(text, scope).replace(/\p{Control}/gu, " ")),
  setOutput: ({ actor, pin, high }, { host }, calls) =>
    calls.add({
      action: "setOutput",
      callee: actor,
      run: () => host.call(actor, readerCalls.setOutput, { pin, high }),
    }),
  fire: (trigger, { host }, calls) =>
    calls.add({ action: "fire", callee: trigger, run: () => fire(trigger, host) }),
  print: (job, scope, calls) => {
    const request = prepared(() => requestFor(job, scope));
    const run = async (): Promise<unknown> => scope.host.call(job.actor, printerCalls.submit, request());
    calls.add({ action: "print", callee: job.actor, run });
  },
  publish: ({ topic, data = {}, text, retain }, scope, calls) => {
    const filled = substitute(topic, (field) => topicLevel(String(lookUp(field, scope) ?? "")));
    const payload = text === undefined ? JSON.stringify(evaluateAll(data, scope)) : fill(text, scope);
    const run = async (): Promise<void> => {
      if (!scope.host.mqtt) throw new ReadpointError("unavailable", NO_BROKER);
      await scope.host.mqtt.publish(checkEventTopic(filled), payload, { qos: 1, retain });
    };
    calls.add({ action: "publish", callee: BROKER, run });
  },
};

export function nameAndParameters(action: Action): [name: string, parameters: unknown] {
  return action === "forward" ? [action, undefined] : (Object.entries(action)[0] as [string, unknown]);
}

/** Nothing where `trigger` is an actor's name. Throws for a URI that cannot be fired. */
export function calledNameOf(trigger: string): string | undefined {
  if (!trigger.includes(":")) return undefined;
  const parsed = parseTrigger(trigger);
  if (parsed.type === "call") return parsed.name;
  const remedy = "Name a trigger of the tree, or write urn:readpoint:trigger:http:NAME.";
  throw new ReadpointError("invalid", `${quote(trigger)} cannot be fired. ${remedy}`);
}

async function fire(trigger: string, host: Host): Promise<void> {
  const name = calledNameOf(trigger);
  if (name === undefined) return host.call(trigger, relayFiring, undefined);
  if ((await fireTrigger(host, name)) === 0)
    throw new ReadpointError("not-found", "Nothing waits for this trigger.");
}

function countOf(key: string, scope: Scope): number {
  return numberOf(lookUp(CONTEXT + key, scope)) || 0;
}

/** Makes a value now, and keeps a throw for when the value is asked for. */
function prepared<Value>(make: () => Value): () => Value {
  try {
    const value = make();
    return () => value;
  } catch (error) {
    return () => {
      throw error;
    };
  }
}

/** Throws rather than print a label with a gap in it. */
function requestFor({ template, serials, epc, id, data = {} }: Deeds["print"], scope: Scope): JobRequest {
  const whole = (text: string): string =>
    substitute(text, (field) => {
      const value = lookUp(field, scope);
      if (value === null) throw new ReadpointError("invalid", `{${field}} has no value.`);
      return String(value);
    });
  return v.parse(jobRequest, {
    template,
    serials,
    epc: epc && whole(epc),
    id: id && whole(id),
    data: Object.fromEntries(Object.entries(data).map(([key, text]) => [key, whole(text)])),
  });
}
