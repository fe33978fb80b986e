import { once } from "node:events";
import { NO_NOTATIONS } from "../../drivers/epc/decode.ts";
import { decodeEpc, encodeEpc, readPrefixIndex, usePrefixIndex } from "../../drivers/epc/index.ts";
import { ReadpointError } from "../../drivers/errors.ts";
import { inputLines } from "./input-lines.ts";

interface Options {
  readonly json?: boolean;
  readonly prefixIndex?: string;
  readonly scheme?: string;
  readonly filter?: number;
  readonly companyPrefixLength?: number;
}

interface Command {
  name(): string;
}

/** What one value prints, with and without `--json`. */
interface Answer {
  readonly object: object;
  readonly line: string;
  readonly remark?: string;
}

const BLANK: Answer = { object: { hex: null, ...NO_NOTATIONS }, line: "" };

/** `epc decode` and `epc encode`. Line N of the output answers value N, whatever became of the others. */
export default async function epc(values: string[], options: Options, command: Command): Promise<void> {
  if (options.prefixIndex !== undefined) usePrefixIndex(readPrefixIndex(options.prefixIndex));
  const decoding = command.name() === "decode";
  const answerTo = decoding ? decode : (value: string) => encode(value, options);
  const print = async ({ object, line }: Answer) => {
    const written = process.stdout.write(`${options.json ? JSON.stringify(object) : line}\n`);
    if (!written) await once(process.stdout, "drain");
  };

  const fromInput = values.length === 0;
  let count = 0;
  let printed = 0;
  for await (const value of fromInput ? inputLines(process.stdin) : decoding ? regrouped(values) : values) {
    count++;
    // An empty line keeps its place, unless only empty lines follow it.
    if (fromInput && value.trim() === "") continue;
    while (++printed < count) await print(BLANK);
    const answer = answered(() => answerTo(value));
    if (answer.remark) console.error(fromInput ? `line ${count}: ${answer.remark}` : answer.remark);
    await print(answer);
  }
}

/** `3074 257B F719 …` without quotes is one EPC, not several. */
function regrouped(values: string[]): string[] {
  return values.every((value) => /^(0x)?([0-9a-f]{2}){1,2},?$/i.test(value)) ? [values.join(" ")] : values;
}

function answered(work: () => Answer): Answer {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof ReadpointError)) throw error;
    process.exitCode = 1;
    return { object: { ...BLANK.object, error: error.message }, line: "", remark: error.message };
  }
}

function decode(value: string): Answer {
  const decoded = decodeEpc(value);
  const { hex, id, tag, digitalLink, error, warning } = decoded;
  const line = [...new Set([id, tag, digitalLink])].filter(Boolean).join("  ");
  const remark = error ?? warning;
  return { object: decoded, line, remark: remark && `${hex}: ${remark}` };
}

function encode(value: string, options: Options): Answer {
  const decoded = decodeEpc(encodeEpc(value, options));
  const unasked = decoded.scheme?.endsWith("+") && !options.scheme && !/^\s*urn:/i.test(value);
  const remark = `Encoded as ${decoded.scheme}. For a TDS 1.x scheme, add --company-prefix-length.`;
  return { object: decoded, line: decoded.hex, remark: unasked ? remark : undefined };
}
