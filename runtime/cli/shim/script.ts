import * as v from "valibot";
import { duration, integer, parsed, period } from "../../../actors/kit/settings.ts";
import { messageOf, quote, ReadpointError } from "../../../drivers/errors.ts";
import { readText } from "../../../drivers/text.ts";
import { readDocument } from "../../definitions/document.ts";
import { Problems } from "../../definitions/problems.ts";
import { LIMITS } from "../../definitions/syntax.ts";
import { validate } from "../../definitions/validate.ts";
import type { Order, Stage, StageTag } from "./stage.ts";

export interface Script {
  /** In order of time. */
  steps: { at: number; order: Order }[];
  loop?: number | undefined;
}

/** Hex of whole 16-bit words, which may stand in groups. */
function words(fewest: number, most: number): v.GenericSchema<string, string> {
  return parsed((text) => {
    const hex = text.replace(/^0x|\s/gi, "").toUpperCase();
    if (new RegExp(`^([0-9A-F]{4}){${fewest},${most}}$`).test(hex)) return hex;
    const count = fewest === most ? fewest * 4 : `${fewest * 4} to ${most * 4}`;
    throw new ReadpointError(
      "invalid",
      `${quote(text)} does not fit. Give ${count} hex digits, four to a word.`,
    );
  });
}

const tag = v.strictObject({
  epc: v.pipe(v.string(), v.nonEmpty()),
  antenna: v.optional(integer(1, 32)),
  rssi: v.optional(integer(-128, 0)),
  tid: v.optional(words(2, 16)),
  user: v.optional(words(1, 32)),
  accessPassword: v.optional(words(2, 2)),
  killPassword: v.optional(words(2, 2)),
}) satisfies v.GenericSchema<unknown, StageTag>;

const name = v.pipe(v.string(), v.regex(/^[\w.-]{1,64}$/, "Use letters, digits, dots and dashes."));

const schema = v.strictObject({
  version: v.literal(1, "This readpoint reads scripts of version 1."),
  tags: v.optional(v.record(name, tag), {}),
  steps: v.optional(v.array(v.strictObject({ at: duration, do: v.string() })), []),
  loop: v.optional(period),
});

/** Reads a script and gives its tags to the stage, or throws every problem in it. */
export function loadScript(path: string, stage: Stage): Script {
  const problems = new Problems(path);
  const document = readDocument(readText(path, LIMITS.bytes), process.env, problems);
  const valid = validate(schema, document, [], problems);
  if (!valid) throw problems.toError();
  const { tags, steps, loop } = valid.output;

  function attempt(path: (string | number)[], work: () => void): void {
    try {
      work();
    } catch (error) {
      valid?.report({ path, message: messageOf(error) });
    }
  }

  for (const [name, tag] of Object.entries(tags)) attempt(["tags", name, "epc"], () => stage.name(name, tag));
  const script: Script = { steps: [], loop };
  for (const [index, step] of steps.entries()) {
    attempt(["steps", index, "do"], () => script.steps.push({ at: step.at, order: stage.parse(step.do) }));
    if (loop === undefined || step.at < loop) continue;
    valid.report({ path: ["steps", index, "at"], message: "The loop is over by then. Make loop longer." });
  }
  if (problems.count > 0) throw problems.toError();
  script.steps.sort((a, b) => a.at - b.at);
  if (steps.length > 0 || Object.keys(tags).length === 0) return script;
  return { steps: [{ at: 0, order: stage.parse("arrive") }] };
}
