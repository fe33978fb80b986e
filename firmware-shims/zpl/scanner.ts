// Cuts a stream of ZPL into commands as a printer does. It shares no code with the driver, so that it can judge it.

export interface Command {
  /** With its prefix, in capitals. */
  name: string;
  /** One character a byte. */
  parameters: string;
}

/** These act at their last character. Any other command ends where the next one starts. */
const COMPLETE = /^(\^XZ|~(HS|HI|HQ..|RV.|J[AX]|P[PS]))$/i;
const LONGEST_COMMAND = 2 ** 20;

export class Scanner {
  #text = "";

  push(chunk: Buffer): Command[] {
    const commands: Command[] = [];
    const finish = (): void => {
      const text = this.#text;
      if (text) commands.push({ name: text.slice(0, 3).toUpperCase(), parameters: text.slice(3) });
      this.#text = "";
    };
    for (const character of chunk.toString("latin1")) {
      if (character === "\r" || character === "\n") continue;
      if (character === "^" || character === "~") finish();
      else if (this.#text === "" || this.#text.length >= LONGEST_COMMAND) continue;
      this.#text += character;
      if (this.#text.length <= 5 && COMPLETE.test(this.#text)) finish();
    }
    return commands;
  }
}
