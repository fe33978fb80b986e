import { ReadpointError } from "../../drivers/errors.ts";

const LONGEST_EVENT = 32 * 2 ** 20;

/** The values of an `eventStream`. A stream has no good end, so this throws when it is over. */
export async function* serverSent(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<unknown, never> {
  const decoder = new TextDecoder();
  let rest = "";
  for await (const chunk of chunks) {
    const blocks = (rest + decoder.decode(chunk, { stream: true })).split("\n\n");
    rest = blocks.pop() ?? "";
    if (rest.length > LONGEST_EVENT) throw new ReadpointError("too-large", "An event is over 32 MiB.");
    for (const block of blocks) {
      const lines = block.split("\n");
      const data = lines.find((line) => line.startsWith("data: "));
      if (data === undefined) continue;
      const value = JSON.parse(data.slice("data: ".length));
      if (lines.includes("event: end")) throw new ReadpointError("unavailable", String(value.reason));
      yield value;
    }
  }
  throw new ReadpointError("unavailable", "The gateway closed the stream. Listen again.");
}
