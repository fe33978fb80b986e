import * as v from "valibot";
import { messageOf, quote, ReadpointError } from "../../drivers/errors.ts";

/** A string setting that `parse` turns into a value. What `parse` throws becomes the problem's message. */
export function parsed<Value>(parse: (text: string) => Value): v.GenericSchema<string, Value> {
  return v.pipe(
    v.string(),
    v.rawTransform(({ dataset, addIssue, NEVER }) => {
      try {
        return parse(dataset.value);
      } catch (error) {
        addIssue({ message: messageOf(error) });
        return NEVER;
      }
    }),
  );
}

/** Adds the sentence that the reference page and editors show. */
export function about<Schema extends v.GenericSchema>(description: string, schema: Schema): Schema {
  // A description changes neither input nor output, so callers keep the plainer type.
  return v.pipe(schema, v.description(description)) as v.GenericSchema as Schema;
}

/** A password or token. Its value never appears in a message, a topic or the API. */
export const secret: v.GenericSchema<string> = v.pipe(v.string(), v.metadata({ secret: true }));

export function integer(least: number, most: number): v.GenericSchema<number> {
  return v.pipe(v.number(), v.integer(), v.minValue(least), v.maxValue(most));
}

function amount(text: string, units: Record<string, number>): number | undefined {
  const [, digits, unit = ""] = /^(\d+(?:\.\d+)?)\s*([a-z]+)$/.exec(text.trim().toLowerCase()) ?? [];
  const scale = Object.hasOwn(units, unit) ? units[unit] : undefined;
  return scale === undefined ? undefined : Math.round(Number(digits) * scale);
}

const DAY = 86_400_000;
const MILLISECONDS = { ms: 1, s: 1000, m: 60_000, min: 60_000, h: 3_600_000, d: DAY };
/** Node's timers overflow a little past this. */
const LONGEST_DURATION = 24 * DAY;

export function parseDuration(text: string): number {
  const ms = amount(text, MILLISECONDS);
  if (ms === undefined) {
    throw new ReadpointError(
      "invalid",
      `${quote(text)} is not a duration. Write one like 500ms, 2s, 5m or 1h.`,
    );
  }
  if (ms > LONGEST_DURATION) {
    throw new ReadpointError("invalid", `${quote(text)} is too long. The longest duration is 24d.`);
  }
  return ms;
}

/** Such as `500ms` or `2s`, in milliseconds. */
export const duration = parsed(parseDuration);

/** A duration that a timer repeats, where zero would spin. */
export const period = parsed((text) => {
  const ms = parseDuration(text);
  if (ms === 0) throw new ReadpointError("invalid", `${quote(text)} is too short. Give at least 1ms.`);
  return ms;
});

/** How a device that is absent is tried again. */
export const retrySettings = {
  retryMin: about(
    "The first wait before connecting again. It doubles with each failure.",
    v.optional(period, "250ms"),
  ),
  retryMax: about("The longest wait before connecting again.", v.optional(period, "10s")),
};

const BYTES = { b: 1, kb: 1e3, mb: 1e6, gb: 1e9, kib: 2 ** 10, mib: 2 ** 20, gib: 2 ** 30 };

/** Such as `64kB` or `256MiB`, in bytes. */
export const size = parsed((text) => {
  const bytes = amount(text, BYTES);
  if (!bytes)
    throw new ReadpointError("invalid", `${quote(text)} is not a size. Write one like 64kB or 256MiB.`);
  return bytes;
});
