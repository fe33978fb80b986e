import type { ComponentChildren } from "preact";

/** A form's filled fields by name, trimmed. */
export type Entries = Partial<Record<string, string>>;

interface FormProps {
  onSubmit(entries: Entries, form: HTMLFormElement): void;
  children: ComponentChildren;
}

export function Form({ onSubmit, children }: FormProps) {
  return (
    <form
      class="fields"
      autocomplete="off"
      onSubmit={(event) => {
        event.preventDefault();
        const entries = [...new FormData(event.currentTarget)].map(([name, value]) => [
          name,
          `${value}`.trim(),
        ]);
        onSubmit(Object.fromEntries(entries.filter(([, value]) => value)), event.currentTarget);
      }}
    >
      {children}
    </form>
  );
}

interface InputProps {
  label: string;
  name: string;
  required?: boolean;
  placeholder?: string;
  initial?: string;
  /** The id of a list of suggestions. */
  list?: string;
  wide?: boolean;
}

export function Input({ label, initial, wide, ...input }: InputProps) {
  return (
    <label class={wide ? "field wide" : "field"}>
      <span>{label}</span>
      <input type="text" spellcheck={false} autocapitalize="off" defaultValue={initial} {...input} />
    </label>
  );
}

interface SelectProps {
  label: string;
  name: string;
  options: readonly string[];
  /** The words for choosing none, where that is allowed. */
  none?: string;
  onPick?(option: string): void;
}

export function Select({ label, name, options, none, onPick }: SelectProps) {
  return (
    <label class="field">
      <span>{label}</span>
      <select name={name} onChange={(event) => onPick?.(event.currentTarget.value)}>
        {none && <option value="">{none}</option>}
        {options.map((option) => (
          <option key={option}>{option}</option>
        ))}
      </select>
    </label>
  );
}

interface ButtonProps {
  /** Without it, the button submits its form. */
  onClick?(): void;
  primary?: boolean;
  /** Unlike a disabled button, a busy one keeps the keyboard's focus. */
  busy?: boolean;
  disabled?: boolean;
  children: ComponentChildren;
}

export function Button({ onClick, primary, busy, disabled, children }: ButtonProps) {
  return (
    <button
      type={onClick ? "button" : "submit"}
      class={primary ? "button primary" : "button"}
      aria-busy={busy}
      disabled={disabled}
      onClick={onClick}
    >
      {children}
    </button>
  );
}
