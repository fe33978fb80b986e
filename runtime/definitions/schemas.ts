import type { GenericSchema } from "valibot";
import { either } from "../../drivers/suggest.ts";

/** What valibot's schemas and actions tell about themselves. Each field belongs to some types only. */
export interface Schema extends GenericSchema {
  pipe?: readonly Schema[];
  wrapped?: Schema;
  getter?(input: unknown): Schema;
  default?: unknown;
  entries?: Record<string, Schema>;
  rest?: Schema;
  item?: Schema;
  items?: readonly Schema[];
  key?: string | Schema;
  value?: Schema;
  /** A record that keeps the keys which valibot's own would drop. */
  keepsAllKeys?: boolean;
  options?: readonly unknown[];
  literal?: unknown;
  requirement?: unknown;
  description?: string;
  metadata?: Record<string, unknown>;
}

/** The schema inside `optional` and its like. */
export function unwrap(schema: Schema): Schema {
  const inner = schema.wrapped ?? schema.getter?.(undefined);
  return inner ? unwrap(inner) : schema;
}

/** A schema's wrappers and actions, outermost last. */
function stepsOf(schema: Schema): Schema[] {
  if (schema.pipe) return schema.pipe.flatMap(stepsOf);
  return schema.wrapped ? [...stepsOf(schema.wrapped), schema] : [schema];
}

function stepOf(schema: Schema, type: string): Schema | undefined {
  return stepsOf(schema).findLast((step) => step.type === type);
}

export function descriptionOf(schema: Schema): string | undefined {
  return stepOf(schema, "description")?.description;
}

export function takesNull(schema: Schema): boolean {
  return ["null", "nullable", "nullish"].some((type) => stepOf(schema, type));
}

/** Whether the value, or anything in a list or a free map of them, is a secret. */
export function isSecret(schema: Schema): boolean {
  const { item, value } = unwrap(schema);
  const inner = [item, value, ...alternativesOf(schema)];
  return (
    stepsOf(schema).some((step) => step.metadata?.secret) || inner.some((part) => part && isSecret(part))
  );
}

/** Whether the value names a file to read. */
export function isFileName(schema: Schema): boolean {
  return stepsOf(schema).some((step) => step.metadata?.file) || alternativesOf(schema).some(isFileName);
}

/** The branches of a union or a variant. */
export function alternativesOf(schema: Schema): Schema[] {
  const { type, options } = unwrap(schema);
  if (type !== "union" && type !== "variant") return [];
  return (options as Schema[]).flatMap((option) =>
    option.type === type ? alternativesOf(option) : [option],
  );
}

/** The fixed values that a schema accepts. */
export function choicesOf(schema: Schema): readonly unknown[] {
  const { type, options = [], literal } = unwrap(schema);
  if (type === "literal") return [literal];
  return type === "picklist" || type === "enum" ? options : alternativesOf(schema).flatMap(choicesOf);
}

/** The keys that a map may have, or nothing where any key will do. */
export function keysOf(schema: Schema): string[] | undefined {
  const { type, entries = {} } = unwrap(schema);
  if (type === "object" || type === "strict_object") return Object.keys(entries);
  const branches = alternativesOf(schema).map(keysOf);
  if (branches.length === 0 || branches.includes(undefined)) return undefined;
  return [...new Set(branches.flatMap((keys) => keys ?? []))];
}

export function shapeOf(schema: Schema): "map" | "list" | "text" {
  const { type, entries, item, items } = unwrap(schema);
  if (entries || type === "record" || type === "variant") return "map";
  return item || items ? "list" : "text";
}

function rangeOf(schema: Schema): string {
  const least = stepOf(schema, "min_value")?.requirement;
  const most = stepOf(schema, "max_value")?.requirement;
  if (least === undefined) return most === undefined ? "" : ` up to ${most}`;
  return most === undefined ? ` of at least ${least}` : ` from ${least} to ${most}`;
}

/** What a schema wants, such as "a whole number from 1 to 16". */
export function expectationOf(schema: Schema): string {
  const { type, expects } = unwrap(schema);
  if (type === "union") return either([...new Set(alternativesOf(schema).map(expectationOf))]);
  if (type === "number") return `a ${stepOf(schema, "integer") ? "whole " : ""}number${rangeOf(schema)}`;
  if (type === "boolean") return "true or false";
  if (type === "string") return "text";
  if (shapeOf(schema) !== "text") return `a ${shapeOf(schema)}`;
  return either(choicesOf(schema).map(String)) || expects;
}
