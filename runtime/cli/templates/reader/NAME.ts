import { about, defineReader, integer, type ReaderSink, v } from "readpoint";

// An example protocol. After "START <power>" the device prints a line for each tag, until "STOP".
const TAG_LINE = /^((?:[\dA-F]{4})+)(?:,([1-9]\d?))?$/i;
const LONGEST_LINE = 256;

/** A line is an EPC in hex, then perhaps a comma and the antenna. */
function report(line: string, sink: ReaderSink): void {
  const [, hex, antenna] = TAG_LINE.exec(line) ?? [];
  if (hex) sink.sighting({ hex: hex.toUpperCase(), antenna: antenna ? Number(antenna) : undefined });
  else if (line !== "") sink.noise("not a tag");
}

export default defineReader({
  description: "Reads a device that prints a tag and an antenna on each line.",
  address: { port: 4001, baud: 115200 },
  settings: {
    power: about("The transmit power, in dBm.", v.optional(integer(0, 30), 20)),
  },

  // Runs once for each connection. Connecting, timeouts, retries and batching are readpoint's job.
  async driver({ link, sink }, { power }) {
    let unfinished = "";
    link.onData((chunk) => {
      const lines = (unfinished + chunk.toString("latin1")).split("\n");
      unfinished = lines.pop() ?? "";
      for (const line of lines) report(line.trim(), sink);
      if (unfinished.length > LONGEST_LINE) sink.fail(new Error("A line has no end. Check the baud rate."));
    });
    const command = async (text: string) => link.write(Buffer.from(`${text}\r\n`));

    return {
      identity: { model: "NAME" },
      start: () => command(`START ${power}`),
      stop: () => command("STOP"),
    };
  },
});
