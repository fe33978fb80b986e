import { useId, useLayoutEffect, useState } from "preact/hooks";
import type { ParsedNode } from "yaml";
import { failureOf } from "../kit/api.ts";
import { itemsOf } from "./actor-changes.ts";
import { sourceOf, textOf } from "./outline.ts";
import { list, scalar } from "./splice.ts";

/** As much of JSON Schema as a form is made from. */
export interface Schema {
  type?: string | string[];
  description?: string;
  default?: unknown;
  enum?: unknown[];
  items?: Schema;
  properties?: Record<string, Schema>;
  required?: string[];
}

/** How a value is shown in its field, and written back as YAML. */
interface Control {
  shown: string;
  hint?: string;
  write(typed: string): string;
}

interface SettingProps {
  name: string;
  schema: Schema;
  required: boolean;
  /** The whole text, and this setting's value in it. */
  text: string;
  node: ParsedNode | null | undefined;
  problems: string[];
  /** Without a value, the setting is left out. */
  onSet(value?: string): void;
}

function isSimple({ type }: Schema = {}): boolean {
  return type !== undefined && type !== "object" && type !== "array";
}

function controlOf(schema: Schema, text: string, node: SettingProps["node"]): Control {
  const [one, items] = [node ? textOf(node) : "", itemsOf(node)];
  if (isSimple(schema) && one !== undefined && !one.includes("\n")) return { shown: one, write: scalar };
  if (isSimple(schema.items) && items && !items.join().includes("\n")) {
    const write = (typed: string) => list(typed.split("\n").flatMap((line) => line.trim() || []));
    return { shown: items.join("\n"), hint: "one a line", write };
  }
  return { shown: sourceOf(text, node), hint: "YAML", write: (typed) => typed };
}

/** A field that changes the draft when it is left. Empty, it leaves the setting to its default. */
export function Setting({ name, schema, required, text, node, problems, onSet }: SettingProps) {
  const { shown, hint, write } = controlOf(schema, text, node);
  const [typed, setTyped] = useState(shown);
  const [refusal, setRefusal] = useState<string>();
  useLayoutEffect(() => setTyped(shown), [shown]);
  const id = useId();

  function commit(value: string): void {
    try {
      onSet(value.trim() ? write(value.trim()) : undefined);
      setRefusal(undefined);
    } catch (error) {
      setRefusal(`${failureOf(error).message} It is not in the draft yet.`);
    }
  }

  const complaints = refusal ? [refusal] : problems;
  const choices = hint ? undefined : schema.type === "boolean" ? ["true", "false"] : schema.enum?.map(String);
  const written =
    typeof schema.default === "object" ? JSON.stringify(schema.default) : `${schema.default ?? ""}`;
  const preset = /^(\[\]|\{\})$/.test(written) ? "" : written;
  const field = {
    id,
    value: typed,
    "aria-invalid": complaints.length > 0,
    "aria-describedby": `${id}-about`,
    onInput: ({ currentTarget }: { currentTarget: { value: string } }) => setTyped(currentTarget.value),
    onChange: ({ currentTarget }: { currentTarget: { value: string } }) => commit(currentTarget.value),
  };
  const typing = {
    placeholder: preset,
    spellcheck: false,
    autocapitalize: "off",
    autocomplete: "off",
  } as const;

  return (
    <div class="setting">
      <div>
        <label for={id}>{name}</label>{" "}
        <small>{[required && "required", hint].filter(Boolean).join(", ")}</small>
      </div>
      {choices ? (
        <select {...field}>
          <option value="">{preset ? `${preset} (default)` : "not set"}</option>
          {[...new Set([...choices, shown])].filter(Boolean).map((choice) => (
            <option key={choice}>{choice}</option>
          ))}
        </select>
      ) : hint ? (
        <textarea {...field} {...typing} rows={Math.min(14, typed.split("\n").length)} />
      ) : (
        <input type="text" {...field} {...typing} />
      )}
      <div id={`${id}-about`}>
        {complaints.map((message) => (
          <p key={message} class="complaint">
            {message}
          </p>
        ))}
        <small>{schema.description}</small>
      </div>
    </div>
  );
}
