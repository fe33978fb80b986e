import { ReadpointError } from "../errors.ts";
import { MAX_DEPTH } from "../xml/read.ts";
import { MarkupScanner } from "./markup.ts";
import type { PmlSensor } from "./model.ts";
import { parsePml } from "./parse.ts";

export interface StreamListener {
  sensor(sensor: PmlSensor): void;
  noise(reason: string): void;
}

/** Blanks, STX and ETX, a byte-order mark, and the NUL or FF that a UART makes of a device powering up. */
const PADDING = new Set(Buffer.from(" \t\r\n\x02\x03\xef\xbb\xbf\x00\xff", "latin1"));
/** Endless garbage is reported again after this many bytes. */
const GARBAGE_RUN = 4096;
const NOT_PML = "there are bytes outside any <Sensor> document";
const CUT_SHORT = "a PML document was cut short";
/** Real documents spend more than this on an element, so only a bloated tree meets the element limit. */
const FEWEST_ELEMENT_BYTES = 16;
const TAG = /^<(\/?)(?:[^\s/>:!?]+:)?([^\s/>!?]+)/;

/** Finds the documents in a stream that may be split anywhere. Make one for each connection. */
export class PmlStream {
  readonly #limit: number;
  readonly #listener: StreamListener;
  readonly #scanner = new MarkupScanner();
  /** The document so far or, between documents, the markup so far. */
  #held = Buffer.allocUnsafe(4096);
  #length = 0;
  #markupAt = 0;
  #open: { name: string; at: number }[] = [];
  /** What the parser must know of the bytes before the root. */
  #prolog = "";
  #garbage = { bytes: 0, reason: NOT_PML };

  constructor(limit: number, listener: StreamListener) {
    this.#limit = limit;
    this.#listener = listener;
  }

  push(chunk: Uint8Array): void {
    for (const byte of chunk) this.#take(byte);
  }

  end(): void {
    if (this.#length > 0) this.#abandon(CUT_SHORT);
  }

  #take(byte: number): void {
    if (this.#length >= this.#limit) {
      this.#abandon(`a PML document is over ${this.#limit} bytes long. Raise maxDocumentSize`);
      this.#scanner.reset();
    }
    const step = this.#scanner.step(byte);
    const outside = this.#open.length === 0;
    if (step === "text" && outside) {
      if (!PADDING.has(byte)) this.#skip(1);
      return;
    }
    if (step === "cut" && outside) this.#skip(this.#length);
    else if (step === "cut") this.#abandon(CUT_SHORT);
    if (step === "opens" || step === "cut") this.#markupAt = this.#length;
    if (this.#length === this.#held.length) this.#held = Buffer.concat([this.#held], 2 * this.#length);
    this.#held[this.#length++] = byte;
    if (outside && this.#scanner.opening === "<!DOCTYPE") this.#prolog = "<!DOCTYPE Sensor>";
    if (step === "closes") this.#markup(this.#held.toString("latin1", this.#markupAt, this.#length));
  }

  #markup(markup: string): void {
    const [, slash, local] = TAG.exec(markup) ?? [];
    const name = local?.toLowerCase();
    if (/^<\?xml\s/.test(markup)) {
      if (this.#open.length > 0) this.#abandon(CUT_SHORT);
      this.#prolog = markup;
    } else if (name === "sensor" && !slash) this.#openSensor(markup);
    else if (name && this.#open.length === 0) this.#skip(this.#length);
    else if (name && slash) this.#close(name);
    else if (name && !markup.endsWith("/>")) this.#open.push({ name, at: this.#markupAt });

    if (this.#open.length > MAX_DEPTH) this.#abandon(`a PML document is nested over ${MAX_DEPTH} deep`);
    if (this.#open.length === 0) this.#length = 0;
  }

  #openSensor(markup: string): void {
    const parent = this.#open.at(-1)?.name;
    if (parent && parent !== "tag" && !this.#open.some(({ name }) => name === "xml")) {
      this.#abandon(CUT_SHORT);
      this.#markupAt = 0;
      this.#length = this.#held.write(markup, "latin1");
    }
    if (!markup.endsWith("/>")) this.#open.push({ name: "sensor", at: this.#markupAt });
  }

  #close(name: string): void {
    const element = this.#open.pop();
    if (element?.name !== name) this.#abandon("a PML document has an end tag that does not match");
    else if (this.#open.length === 0) this.#deliver();
    else if (name === "sensor") this.#deliverNested(element.at);
  }

  #deliver(): void {
    const result = this.#parse(0);
    this.#prolog = "";
    this.#garbage = { bytes: 0, reason: NOT_PML };
    if (result instanceof ReadpointError) this.#listener.noise(result.message);
    else this.#listener.sensor(result);
  }

  /**
   * A sensor on a tag looks just like a new document after one that broke off inside a tag. So one that
   * can stand alone is delivered at once and taken out, which is right in both cases.
   */
  #deliverNested(at: number): void {
    const result = this.#parse(at);
    if (result instanceof ReadpointError || result.observations.length === 0) return;
    this.#length = at;
    this.#listener.sensor(result);
  }

  #parse(from: number): PmlSensor | ReadpointError {
    const bytes = Buffer.concat([
      Buffer.from(this.#prolog, "latin1"),
      this.#held.subarray(from, this.#length),
    ]);
    try {
      return parsePml(bytes, {
        maxBytes: bytes.length,
        maxElements: Math.ceil(this.#limit / FEWEST_ELEMENT_BYTES),
      });
    } catch (error) {
      if (error instanceof ReadpointError) return error;
      throw error;
    }
  }

  /** The rest of the document will be garbage, and is put down to the same cause. */
  #abandon(reason: string): void {
    this.#open = [];
    this.#length = 0;
    this.#prolog = "";
    this.#garbage = { bytes: 1, reason };
    this.#listener.noise(reason);
  }

  #skip(bytes: number): void {
    const garbage = this.#garbage;
    this.#length = 0;
    if (garbage.bytes >= GARBAGE_RUN) garbage.bytes = 0;
    if (garbage.bytes === 0) this.#listener.noise(garbage.reason);
    garbage.bytes += bytes;
  }
}
