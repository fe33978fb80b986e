import { readOf } from "../../actors/readers/batch.ts";
import { type Caller, chooseDriver } from "./choose-driver.ts";
import { DECODERS, type DecoderOptions } from "./decode/decoders.ts";
import { readRecording, type Spelling } from "./decode/recording.ts";
import { printableLine } from "./terminal.ts";

interface Options extends DecoderOptions {
  readonly input?: Spelling;
}

const MOST_REASONS = 10;
const LINES_PER_WRITE = 1000;

/** Prints the reads in bytes that a device sent. Noise is no failure: real wires carry it. */
export default async function decode(
  driver: string,
  file: string,
  options: Options,
  caller: Caller,
): Promise<void> {
  const [name, load] = chooseDriver(DECODERS, driver, options, caller);
  const decoder = await load(options);
  const bytes = await readRecording(file, decoder, options.input);
  let noise = 0;
  const sightings = decoder.decode(bytes, (reason) => {
    // A device's words must not drive the terminal.
    if (++noise <= MOST_REASONS) console.error(`Skipped noise: ${printableLine(reason)}`);
  });
  for (let at = 0; at < sightings.length; at += LINES_PER_WRITE) {
    const lines = sightings.slice(at, at + LINES_PER_WRITE).map((one) => JSON.stringify(readOf(one, name)));
    await new Promise((written) => process.stdout.write(`${lines.join("\n")}\n`, written));
  }
  if (noise === 0 && sightings.length > 0) return;
  const advice =
    noise > 0 && sightings.length === 0 ? " Check the driver, its format and the baud rate." : "";
  console.error(`Bytes: ${bytes.length}, reads: ${sightings.length}, noise: ${noise}.${advice}`);
}
