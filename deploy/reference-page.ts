import * as v from "valibot";
import type { ActorDefinition } from "../actors/kit/define-actor.ts";
import { duration, size } from "../actors/kit/settings.ts";
import { moduleKeys, supervisorKeys, workerKeys } from "../runtime/definitions/common.ts";
import {
  alternativesOf,
  descriptionOf,
  expectationOf,
  isSecret,
  type Schema,
  unwrap,
} from "../runtime/definitions/schemas.ts";
import { sections } from "../runtime/definitions/sections.ts";

function cell(text: string): string {
  return text.replace(/[|<*]/g, "\\$&");
}

function wanted(schema: Schema): string {
  const { item, type } = unwrap(schema);
  if (item) return `a list, each ${wanted(item)}`;
  const preset: unknown = v.getDefault(schema);
  if (type === "string" && v.is(duration, preset)) return "a duration";
  if (type === "string" && v.is(size, preset)) return "a size";
  return type === "string" && isSecret(schema) ? "a secret" : expectationOf(schema);
}

function defaultOf(schema: Schema): string {
  if (!v.is(schema, undefined)) return "required";
  const preset: unknown = v.getDefault(schema);
  const text = typeof preset === "string" ? preset : JSON.stringify(preset);
  return text === undefined || ["", "[]", "{}"].includes(text) ? "" : `\`${text.replaceAll("|", "\\|")}\``;
}

/** A row for each setting, followed by those inside it. */
function rows(schema: Schema, prefix = ""): string[] {
  // What can hold itself has no last row, and a page of its own.
  if (schema.type === "lazy") return [];
  const { entries = {}, item, value } = unwrap(schema);
  const own = Object.entries(entries).flatMap(([key, entry]) => [
    `| \`${prefix}${key}\` | ${cell(wanted(entry))} | ${defaultOf(entry)} | ${cell(descriptionOf(entry) ?? "")} |`,
    ...rows(entry, `${prefix}${key}.`),
  ]);
  const inner = [
    ...(item ? rows(item, prefix.replace(/\.$/, "[].")) : []),
    ...(value ? rows(value, `${prefix}NAME.`) : []),
    ...alternativesOf(schema).flatMap((branch) => rows(branch, prefix)),
  ];
  return [...new Set([...own, ...inner])];
}

function table(schema: v.GenericSchema): string {
  const body = rows(schema);
  if (body.length === 0) return "It has no settings of its own.";
  return ["| Setting | Value | Default | Meaning |", "|---|---|---|---|", ...body].join("\n");
}

function wiring({ kind, consumes, emits }: ActorDefinition): string {
  const list = (types: readonly string[]) => types.map((type) => `\`${type}\``).join(", ") || "nothing";
  const sent = kind === "filter" && !emits ? "the same" : list(emits ?? []);
  return `Consumes ${list(consumes)}. Emits ${sent}.`;
}

/** The reference page for actor types, as Markdown. */
export function typesPage(types: ReadonlyMap<string, ActorDefinition>): string {
  const parts = [
    "<!-- Generated from the schemas by `npx tsx deploy/reference.ts`. -->",
    "# Actor types",
    "Every setting of a [tree file](tree-file.md). A filter passes on the events that it does not consume.",
    [...types.keys()].map((name) => `[${name}](#${name.replaceAll(".", "")})`).join(" · "),
    "## Sections",
    table(sections),
    "## supervisor",
    "Starts the actors in its `children`, and restarts them when they crash.",
    table(supervisorKeys),
    "## Every other actor",
    table(workerKeys),
    "## A module of your own",
    table(moduleKeys),
    ...[...types].flatMap(([name, definition]) => [
      `## ${name}`,
      `${cell(definition.description)} ${wiring(definition)}`,
      table(definition.settings),
    ]),
  ];
  return `${parts.join("\n\n")}\n`;
}
