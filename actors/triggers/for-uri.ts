import { isAbsolute, join, relative, resolve, sep } from "node:path";
import { checkLiteral, type DestinationRule } from "../../drivers/destinations.ts";
import { parseHttpUrl } from "../../drivers/http-post.ts";
import type { Catalog } from "../kit/define-actor.ts";
import type { Spawn } from "../kit/host.ts";
import { parseTrigger, type Trigger } from "./uri.ts";

export interface Surroundings {
  /** The actors or groups whose reads an EPC pattern watches. */
  readers: readonly string[];
  /** Where a source may be. Undefined only for the operator's own URIs. */
  rule: DestinationRule | undefined;
  /** The root of `file:` URIs. */
  folder: string;
}

const KINDS: Record<Trigger["type"], Catalog[string]> = {
  rtc: () => import("./rtc.ts"),
  epc: () => import("./epc.ts"),
  input: () => import("./input.ts"),
  mqtt: () => import("./mqtt.ts"),
  call: () => import("./call.ts"),
  http: () => import("./http.ts"),
  tcp: () => import("./tcp.ts"),
  file: () => import("./file.ts"),
};

/**
 * The actor to spawn for a URI. At each firing it emits a `misc` event named `trigger`, with `data: { uri }`.
 * Rejects with a `ReadpointError` if the URI is unusable or names an address that the rule refuses.
 */
export async function triggerFor(uri: string, around: Surroundings): Promise<Omit<Spawn<unknown>, "name">> {
  const trigger = parseTrigger(uri);
  const settings = { ...trigger, ...confinement(trigger, around), uri };
  const { default: definition } = await KINDS[trigger.type]();
  const from = trigger.type === "epc" ? around.readers : trigger.type === "input" ? [trigger.actor] : [];
  return { type: `trigger.${trigger.type}`, definition, settings, from };
}

function confinement(trigger: Trigger, { rule, folder }: Surroundings): object {
  if (trigger.type === "file") {
    const root = resolve(folder);
    return { folder: root, path: isInside(root, trigger.path) ? trigger.path : join(root, trigger.path) };
  }
  if (trigger.type !== "http" && trigger.type !== "tcp") return {};
  const host = trigger.type === "tcp" ? trigger.host : parseHttpUrl(trigger.url).hostname;
  if (rule) checkLiteral(rule, host);
  return { rule };
}

export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== ".." && !isAbsolute(way);
}
