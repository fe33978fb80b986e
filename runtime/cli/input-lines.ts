import { LONGEST_TEXT } from "../../drivers/epc/invalid.ts";
import { ReadpointError } from "../../drivers/errors.ts";
import { decodeText } from "../../drivers/text.ts";

const LARGEST_UTF_16 = 64 * 1024 * 1024;

/** Lines as they arrive, in flat memory. One that is over the limit is cut just past it, and so still refused. */
export async function* inputLines(input: AsyncIterable<Buffer>): AsyncGenerator<string> {
  let unfinished = "";
  let afterReturn = false;
  for await (const text of texts(input)) {
    const fresh = afterReturn ? text.replace(/^\n/, "") : text;
    afterReturn = text.endsWith("\r");
    const lines = (unfinished + fresh).split(/\r\n?|\n/);
    unfinished = (lines.pop() ?? "").slice(0, LONGEST_TEXT + 1);
    yield* lines;
  }
  if (unfinished !== "") yield unfinished;
}

/** UTF-8 is decoded as it comes, and a bad byte spoils only its line. UTF-16 comes from files, and is read whole. */
async function* texts(input: AsyncIterable<Buffer>): AsyncGenerator<string> {
  const utf8 = new TextDecoder();
  const held: Buffer[] = [];
  let heldBytes = 0;
  let wide: boolean | undefined;
  for await (const chunk of input) {
    wide ??= chunk.subarray(0, 2).some((byte) => byte === 0 || byte === 0xff);
    if (!wide) {
      yield utf8.decode(chunk, { stream: true });
      continue;
    }
    held.push(chunk);
    heldBytes += chunk.length;
    if (heldBytes > LARGEST_UTF_16) {
      throw new ReadpointError(
        "too-large",
        `UTF-16 input is limited to ${LARGEST_UTF_16} bytes. Save it as UTF-8.`,
      );
    }
  }
  yield wide ? decodeText(Buffer.concat(held), "input") : utf8.decode();
}
