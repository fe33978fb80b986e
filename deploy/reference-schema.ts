import { type JsonSchema, toJsonSchema } from "@valibot/to-json-schema";
import type { GenericSchema } from "valibot";
import type { ActorDefinition } from "../actors/kit/define-actor.ts";
import { moduleKeys, NAME, supervisorKeys, workerKeys } from "../runtime/definitions/common.ts";
import { sections, TREE_VERSION } from "../runtime/definitions/sections.ts";
import { MODULE_PATH, SUPERVISOR } from "../runtime/definitions/types.ts";

type Part = JsonSchema | boolean;

const refer = (name: string): JsonSchema => ({ $ref: `#/definitions/${name}` });

function mapValues(parts: Record<string, Part>, change: (part: Part) => Part): Record<string, Part> {
  return Object.fromEntries(Object.entries(parts).map(([key, part]) => [key, change(part)]));
}

/** Allows what the loader does and an editor's YAML parser would flag: references, lone items, digits as text. */
function widen(part: Part): Part {
  if (typeof part === "boolean") return part;
  const { description, default: preset, ...schema } = part;
  const notes = { description, default: preset };
  if (schema.$ref) return part;
  const branches = schema.anyOf ?? schema.oneOf;
  if (branches) return { ...notes, anyOf: branches.map(widen) };
  if (schema.type === "object") {
    const { properties = {}, additionalProperties = true } = schema;
    return {
      ...part,
      properties: mapValues(properties, widen),
      additionalProperties: widen(additionalProperties),
    };
  }
  if (schema.type === "array") {
    if (!schema.items || Array.isArray(schema.items)) return part;
    const items = widen(schema.items);
    return { ...notes, anyOf: [{ ...schema, items }, items] };
  }
  if (schema.type === "string" && !schema.enum) return { ...notes, ...refer("text") };
  return { ...notes, anyOf: [schema, refer("reference")] };
}

/** Parts that hold themselves are added to `recursive`, under names that start with `owner`. */
function convert(schema: GenericSchema, owner = "", recursive: Record<string, Part> = {}): JsonSchema {
  // JSON Schema cannot say what a parser accepts. That is left to `readpoint check`.
  const {
    $schema: _,
    $defs = {},
    ...plain
  } = toJsonSchema(schema, {
    errorMode: "ignore",
    overrideRef: ({ referenceId }) => refer(`${owner}.${referenceId}`).$ref,
  });
  for (const [id, part] of Object.entries($defs)) recursive[`${owner}.${id}`] = widen(part);
  return widen(plain) as JsonSchema;
}

function withKeys(schema: JsonSchema, keys: Record<string, Part>): JsonSchema {
  if (schema.anyOf) return { anyOf: schema.anyOf.map((branch) => withKeys(branch as JsonSchema, keys)) };
  return { ...schema, properties: { ...keys, ...schema.properties } };
}

function whenType(type: JsonSchema, schema: JsonSchema): JsonSchema {
  // biome-ignore lint/suspicious/noThenProperty: JSON Schema's own keyword
  return { if: { type: "object", properties: { type }, required: ["type"] }, then: schema };
}

/** A JSON Schema for tree files, which gives editors completion. */
export function treeSchema(types: ReadonlyMap<string, ActorDefinition>): JsonSchema {
  const common = convert(workerKeys).properties ?? {};
  const shared = { type: true, ...Object.fromEntries(Object.keys(common).map((key) => [key, refer(key)])) };
  const module: JsonSchema = {
    type: "string",
    pattern: MODULE_PATH.source,
    description: "A module of your own.",
  };
  const names = [...types].map(([name, { description }]) => ({ const: name, description }));
  const supervisor = withKeys(convert(supervisorKeys), { type: true, children: refer("actors") });
  const recursive: Record<string, Part> = {};
  const actor: JsonSchema = {
    type: "object",
    required: ["type"],
    properties: {
      type: {
        anyOf: [
          ...names,
          { const: SUPERVISOR, description: "Restarts the actors below it." },
          module,
          refer("reference"),
        ],
      },
    },
    allOf: [
      whenType({ const: SUPERVISOR }, { ...supervisor, required: ["children"] }),
      whenType(module, { type: "object", properties: { ...shared, ...convert(moduleKeys).properties } }),
      ...[...types].map(([name, { settings }]) =>
        whenType({ const: name }, withKeys(convert(settings, name, recursive), shared)),
      ),
    ],
  };
  const top = withKeys(convert(sections), { version: { const: TREE_VERSION }, actors: refer("actors") });
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "readpoint tree file",
    ...top,
    required: ["version", ...(top.required ?? []), "actors"],
    definitions: {
      text: { anyOf: [{ type: "string" }, { type: "number" }, { type: "boolean" }] },
      reference: { type: "string", pattern: "\\$\\{\\w+\\}" },
      ...common,
      ...recursive,
      actors: {
        type: "object",
        propertyNames: { pattern: NAME.source },
        additionalProperties: refer("actor"),
      },
      actor,
    },
  };
}
