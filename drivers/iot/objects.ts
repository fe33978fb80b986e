import { quote } from "../errors.ts";

export type Json = Record<string, unknown>;

export interface ObjectListener {
  object(value: Json): void;
  noise(reason: string): void;
  /** A message held no event: it was blank, or an empty array. */
  empty(): void;
}

/** A link made of messages puts this record separator after each. JSON cannot hold it. */
export const END_OF_MESSAGE = "\x1e";
export const LARGEST_EVENT = 64 * 1024;
/** This also bounds how often a byte is looked at again after a false start. */
const DEEPEST = 16;

/** What may stand between events: they come alone, in arrays or a line each, perhaps after a byte-order mark. */
const FILLER = /^[\s,[\]\xef\xbb\xbf]*$/;

/** Cuts the outermost JSON objects out of a stream, and finds its way back after anything else. */
export class ObjectSplitter {
  readonly #listener: ObjectListener;
  /** One character a byte, from the start of the unfinished object. */
  #pending = "";
  #scanned = 0;
  #depth = 0;
  #inString = false;
  #escaped = false;
  /** The last character outside a string that was no blank. */
  #previous = "";
  #skipping = false;
  #blank = true;

  constructor(listener: ObjectListener) {
    this.#listener = listener;
  }

  push(chunk: Buffer): void {
    this.#pending += chunk.toString("latin1");
    while (this.#scanned > 0 || this.#seek()) {
      const outcome = this.#scan();
      if (outcome === "unfinished") return;
      const value = outcome === "closed" ? parse(this.#pending.slice(0, this.#scanned)) : undefined;
      if (outcome === "too large") this.#skip(`an event is over ${LARGEST_EVENT} bytes long`);
      else if (!value)
        this.#skip(`${quote(this.#pending.slice(0, Math.min(this.#scanned, 80)))} is not JSON`);
      // A false start may have swallowed the start of a true event.
      this.#pending = this.#pending.slice(value ? this.#scanned : 1);
      this.#scanned = 0;
      if (!value) continue;
      this.#skipping = false;
      this.#blank = false;
      this.#listener.object(value);
    }
  }

  /** Drops what stands before the next object. False if none has begun. */
  #seek(): boolean {
    const start = this.#pending.indexOf("{");
    const between = start < 0 ? this.#pending : this.#pending.slice(0, start);
    this.#pending = this.#pending.slice(between.length);
    for (const [index, text] of between.split(END_OF_MESSAGE).entries()) {
      if (index > 0) this.#endMessage();
      if (!FILLER.test(text)) this.#skip(`${quote(text.slice(0, 80))} is not a JSON event`);
    }
    this.#depth = 0;
    this.#inString = false;
    this.#escaped = false;
    this.#previous = ",";
    return start >= 0;
  }

  #scan(): "closed" | "broken" | "too large" | "unfinished" {
    const text = this.#pending;
    while (this.#scanned < text.length) {
      if (this.#scanned === LARGEST_EVENT) return "too large";
      const character = text.charAt(this.#scanned++);
      if (this.#inString) {
        if (character < " ") return "broken";
        this.#inString = this.#escaped || character !== '"';
        this.#escaped = !this.#escaped && character === "\\";
      } else if (!" \t\r\n".includes(character)) {
        if (!this.#fits(character)) return "broken";
        if (this.#depth === 0) return "closed";
      }
    }
    return "unfinished";
  }

  /** Knows only enough of the grammar to notice soon that an object was cut short. */
  #fits(character: string): boolean {
    const previous = this.#previous;
    this.#previous = character;
    if (character < " " || character === "\\" || (previous === '"' && !":,]}".includes(character)))
      return false;
    if (previous === "{" && !'"}'.includes(character)) return false;
    if (character === '"') this.#inString = true;
    else if (character === "}") this.#depth--;
    else if (character === "{") return ":,[".includes(previous) && ++this.#depth <= DEEPEST;
    return true;
  }

  /** One stretch of garbage is one piece of noise. */
  #skip(reason: string): void {
    if (!this.#skipping) this.#listener.noise(reason);
    this.#skipping = true;
    this.#blank = false;
  }

  #endMessage(): void {
    if (this.#blank) this.#listener.empty();
    this.#blank = true;
    this.#skipping = false;
  }
}

function parse(bytes: string): Json | undefined {
  try {
    return JSON.parse(Buffer.from(bytes, "latin1").toString());
  } catch {
    return undefined;
  }
}
