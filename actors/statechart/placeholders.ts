// Text such as "Saw {tag.id}". A placeholder is only ever looked up, and what it gives is not read again.
import type { Host } from "../kit/host.ts";
import type { ChartEvent, Part } from "./events.ts";
import { LONGEST_TEXT, type Scalar } from "./shapes.ts";

export type Values = Record<string, Scalar>;

export interface Scope {
  host: Host;
  values: Values;
  event: ChartEvent;
}

interface Field {
  /** What the event must have. */
  needs?: Part;
  of(scope: Scope): unknown;
}

export const FIELDS = new Map<string, Field>([
  ["gateway", { of: ({ host }) => host.gateway }],
  ["chart", { of: ({ host }) => host.name }],
  ["now", { of: ({ host }) => new Date(host.clock.wall()).toISOString() }],
  ["event.count", { needs: "tags", of: ({ event }) => event.tags?.length }],
  ...(["source", "time", "name", "state", "detail"] as const).map((key): [string, Field] => [
    `event.${key}`,
    { needs: key, of: ({ event }) => event[key] },
  ]),
  ...(["id", "hex", "reader", "antenna", "rssi", "tid"] as const).map((key): [string, Field] => [
    `tag.${key}`,
    { needs: "tag", of: ({ event }) => event.tag?.[key] },
  ]),
]);

/** Each is followed by a key. */
export const CONTEXT = "context.";
export const DATA = "event.data.";

/** A doubled brace stands for the brace itself. */
const TOKEN = /\{\{|\}\}|\{([^{}]*)\}/g;
const ALONE = /^\{([^{}]*)\}$/;

export function placeholdersIn(template: string): string[] {
  return [...template.matchAll(TOKEN)].flatMap(([, field]) => field?.trim() ?? []);
}

export function hasStrayBrace(template: string): boolean {
  return /[{}]/.test(template.replace(TOKEN, ""));
}

/** The field of a template that is one placeholder and nothing else. */
export function soleFieldOf(template: string): string | undefined {
  return ALONE.exec(template)?.[1]?.trim();
}

export function substitute(template: string, textOf: (field: string) => string): string {
  return template.replace(TOKEN, (token, field?: string) =>
    field === undefined ? token.charAt(0) : textOf(field.trim()),
  );
}

/** Null where the event has no such thing. */
export function lookUp(field: string, scope: Scope): Scalar {
  if (field.startsWith(CONTEXT)) return own(scope.values, field.slice(CONTEXT.length));
  if (field.startsWith(DATA)) return own(scope.event.data ?? {}, field.slice(DATA.length));
  return asScalar(FIELDS.get(field)?.of(scope));
}

export function fill(template: string, scope: Scope): string {
  return substitute(template, (field) => String(lookUp(field, scope) ?? "")).slice(0, LONGEST_TEXT);
}

/** A placeholder that stands alone keeps its type. */
export function evaluate(written: Scalar, scope: Scope): Scalar {
  if (typeof written !== "string") return written;
  const field = soleFieldOf(written);
  return field === undefined ? fill(written, scope) : lookUp(field, scope);
}

export function evaluateAll(written: Values, scope: Scope): Values {
  return Object.fromEntries(Object.entries(written).map(([key, value]) => [key, evaluate(value, scope)]));
}

function own(map: Record<string, unknown>, key: string): Scalar {
  return Object.hasOwn(map, key) ? asScalar(map[key]) : null;
}

function asScalar(value: unknown): Scalar {
  if (value === undefined || value === null) return null;
  if (typeof value === "number" || typeof value === "boolean") return value;
  return (typeof value === "object" ? JSON.stringify(value) : String(value)).slice(0, LONGEST_TEXT);
}
