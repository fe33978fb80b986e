const [LESS, GREATER, QUOTE, APOSTROPHE] = Buffer.from(`<>"'`);

/** Inside these, `<` and `>` are text. */
const SECTIONS = [
  { opening: "<!--", closing: "-->" },
  { opening: "<![CDATA[", closing: "]]>" },
];
const LONGEST_OPENING = "<![CDATA[".length;

/** Where a byte stands. `cut` opens new markup although the last one never closed. */
export type Step = "text" | "opens" | "cut" | "within" | "closes";

/** Tells markup from text in a stream of bytes. It judges nothing, so no input can derail it. */
export class MarkupScanner {
  /** How the latest markup begins, one character a byte: enough to tell its kind. */
  opening = "";
  #open = false;
  #quote: number | undefined;
  #closing: string | undefined;
  #tail = "";

  step(byte: number): Step {
    if (this.#closing) return this.#stepInSection(byte);
    if (byte === LESS) {
      const step = this.#open ? "cut" : "opens";
      this.reset();
      this.#open = true;
      this.opening = "<";
      return step;
    }
    if (!this.#open) return "text";
    if (this.opening.length < LONGEST_OPENING) this.opening += String.fromCharCode(byte);
    if (this.#quote !== undefined) {
      if (byte === this.#quote) this.#quote = undefined;
    } else if (byte === QUOTE || byte === APOSTROPHE) this.#quote = byte;
    else if (byte === GREATER) this.#open = false;
    else this.#closing = SECTIONS.find(({ opening }) => opening === this.opening)?.closing;
    return this.#open ? "within" : "closes";
  }

  reset(): void {
    this.#open = false;
    this.#quote = undefined;
    this.#closing = undefined;
    this.#tail = "";
  }

  #stepInSection(byte: number): Step {
    this.#tail = this.#tail.slice(-2) + String.fromCharCode(byte);
    if (this.#tail !== this.#closing) return "within";
    this.reset();
    return "closes";
  }
}
