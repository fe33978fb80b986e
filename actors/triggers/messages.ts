import { ReadpointError } from "../../drivers/errors.ts";

const LONGEST_MESSAGE = 16 * 1024;
const ROOT_TAG = /<([A-Za-z_][\w:.-]*)(?:\s[^<>]*|\/)?>/;

/** Counts the messages in a stream: lines that are not blank, and XML documents however many lines they take. */
export class MessageCounter {
  #rest = "";

  /** How many messages the chunk completes. Throws once a message is over the limit. */
  push(chunk: Buffer): number {
    let text = this.#rest + chunk.toString("latin1");
    for (let count = 0; ; count++) {
      text = text.replace(/^(?:\xEF\xBB\xBF)?[\0\t\n\r ]*/, "");
      const length = text.startsWith("<") ? documentLength(text) : text.search(/[\n\r]/);
      if (length < 0) {
        if (text.length > LONGEST_MESSAGE) {
          throw new ReadpointError(
            "too-large",
            `a message is over ${LONGEST_MESSAGE} bytes. End each with a line feed.`,
          );
        }
        this.#rest = text;
        return count;
      }
      text = text.slice(length);
    }
  }

  /** A sender may end its last message by closing. */
  end(): number {
    return this.#rest === "" ? 0 : 1;
  }
}

/** Negative while the root element is open. */
function documentLength(text: string): number {
  const root = ROOT_TAG.exec(text.slice(0, LONGEST_MESSAGE));
  if (!root) return -1;
  const [tag, name] = root;
  if (tag.endsWith("/>")) return root.index + tag.length;
  const close = text.indexOf(`</${name}>`, root.index);
  return close < 0 ? -1 : close + `</${name}>`.length;
}
