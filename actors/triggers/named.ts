// Triggers that are fired by name. Any number of actors may bear one name.
import { defineCall } from "../kit/call.ts";
import type { Host } from "../kit/host.ts";

const NAMED_TYPE = "trigger.call";

/** Fires the trigger if it bears the name, and says whether it did. */
export const fireIfNamed = defineCall<string, boolean>("trigger.fire");

/** Fires every `urn:readpoint:trigger:http:NAME` of the gateway, and resolves to how many there were. */
export async function fireTrigger(host: Host, name: string): Promise<number> {
  const answers = await Promise.allSettled(
    namedTriggers(host).map((actor) => host.call(actor, fireIfNamed, name)),
  );
  return answers.filter((answer) => answer.status === "fulfilled" && answer.value).length;
}

export function namedTriggers(host: Host): string[] {
  return host.actors().flatMap(({ name, type }) => (type === NAMED_TYPE ? [name] : []));
}
