/** A protocol that escapes nothing, so that only a length and a checksum tell where a frame is. */
export interface Framing {
  name: string;
  /** How many bytes `sizeAt` looks at. No frame is shorter. */
  header: number;
  /** The size that the frame at `at` claims, or 0 if none can start there. */
  sizeAt(bytes: Buffer, at: number): number;
  intact(frame: Buffer): boolean;
}

/** Cuts bytes into frames, and slides on by one byte wherever none fits. It holds less than one frame. */
export class Framer {
  readonly #framing: Framing;
  readonly #frame: (frame: Buffer) => void;
  readonly #noise: (reason: string) => void;
  #held: Buffer = Buffer.alloc(0);

  constructor(framing: Framing, frame: (frame: Buffer) => void, noise: (reason: string) => void) {
    this.#framing = framing;
    this.#frame = frame;
    this.#noise = noise;
  }

  get waiting(): number {
    return this.#held.length;
  }

  push(chunk: Buffer): void {
    this.#scan(this.#held.length === 0 ? chunk : Buffer.concat([this.#held, chunk]), false);
  }

  /**
   * For when the line has gone quiet: noise that looked like the start of a long frame gives way to the whole
   * frames behind it. With none behind it, it may be a slow frame, and is kept.
   */
  settle(): void {
    this.#scan(this.#held, true);
  }

  #scan(bytes: Buffer, quiet: boolean): void {
    const { header, sizeAt, intact } = this.#framing;
    let done = 0;
    let unfinished: number | undefined;
    let at = 0;
    while (at + header <= bytes.length) {
      const size = sizeAt(bytes, at);
      if (at + size > bytes.length) {
        unfinished ??= at;
        if (!quiet) break;
      } else if (size > 0 && intact(bytes.subarray(at, at + size))) {
        this.#skipped(at - done);
        this.#frame(bytes.subarray(at, at + size));
        at += size;
        done = at;
        unfinished = undefined;
        continue;
      }
      at++;
    }
    const keptFrom = unfinished ?? at;
    this.#held = Buffer.from(bytes.subarray(keptFrom));
    this.#skipped(keptFrom - done);
  }

  #skipped(count: number): void {
    if (count === 0) return;
    this.#noise(
      `${count === 1 ? "1 byte is" : `${count} bytes are`} in no intact ${this.#framing.name} frame`,
    );
  }
}

/** Hands over every frame of a recording. */
export function eachFrame(
  framing: Framing,
  capture: Buffer,
  frame: (frame: Buffer) => void,
  noise: (reason: string) => void,
): void {
  const framer = new Framer(framing, frame, noise);
  framer.push(capture);
  framer.settle();
  if (framer.waiting > 0) noise(`the last ${framer.waiting} bytes are no whole ${framing.name} frame`);
}
