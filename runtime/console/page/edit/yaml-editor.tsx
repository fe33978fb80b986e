import type { Problem } from "./revision.ts";

export interface Editing {
  text: string;
  problems: readonly Problem[];
  onChange(text: string): void;
}

/** A text area over a copy of its text, which wraps as it does and bears the line numbers and marks. */
export function YamlEditor({ text, problems, onChange }: Editing) {
  const faulty = new Set(problems.map(({ line }) => line));
  return (
    <section class="panel">
      <div class="yaml">
        <ol aria-hidden="true">
          {text.split("\n").map((line, index) => (
            <li key={index} class={faulty.has(index + 1) ? "bad" : undefined}>
              {line || " "}
            </li>
          ))}
        </ol>
        <textarea
          aria-label="The actors, as YAML"
          aria-invalid={problems.length > 0}
          spellcheck={false}
          autocapitalize="off"
          value={text}
          onInput={(event) => onChange(event.currentTarget.value)}
        />
      </div>
      <p class="note">
        A secret that you leave as *** keeps its value. New code can only be pushed, with a key.
      </p>
    </section>
  );
}
