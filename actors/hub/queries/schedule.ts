// EPCIS query schedules, in UTC.
import { quote, ReadpointError } from "../../../drivers/errors.ts";

const RANGES = {
  second: [0, 59],
  minute: [0, 59],
  hour: [0, 23],
  dayOfMonth: [1, 31],
  month: [1, 12],
  dayOfWeek: [1, 7],
} as const;

type Field = keyof typeof RANGES;
/** The values that each field matches, rising. */
export type Schedule = Record<Field, number[]>;

export const SCHEDULE_FIELDS = Object.keys(RANGES) as Field[];

const SECOND = 1000;
const DAY = 86_400 * SECOND;
/** The 29th of February falls on each weekday within 40 years. */
const HORIZON = 41 * 366 * DAY;
const ELEMENT = /^(?:(\d{1,2})|\[(\d{1,2})-(\d{1,2})\])$/;

/** A field left out matches every value, but for `second`: the standard's "1.05am" runs once, not 60 times. */
export function parseSchedule(fields: Record<string, string>): Schedule {
  const entries = SCHEDULE_FIELDS.map((field) => [
    field,
    valuesOf(field, fields[field] ?? (field === "second" ? "0" : "*")),
  ]);
  const schedule = Object.fromEntries(entries) as Schedule;
  if (nextRun(schedule, 0) < Number.POSITIVE_INFINITY) return schedule;
  throw new ReadpointError(
    "invalid",
    "The schedule names a date that never comes. Check dayOfMonth and month.",
  );
}

function valuesOf(field: Field, text: string): number[] {
  const [least, most] = RANGES[field];
  const spans = text.split(",").map((element) => {
    if (element.trim() === "*") return { from: least, to: most };
    const [, only, first = only, last = only] = ELEMENT.exec(element.replaceAll(" ", "")) ?? [];
    const [from, to] = [Number(first), Number(last)];
    if (least <= from && from <= to && to <= most) return { from, to };
    const remedy = `Give numbers or ranges from ${least} to ${most}, such as "1,[3-5]".`;
    throw new ReadpointError("invalid", `The schedule's ${field} is ${quote(text)}. ${remedy}`);
  });
  return [...Array(most + 1).keys()].filter((value) =>
    spans.some(({ from, to }) => from <= value && value <= to),
  );
}

/** The first matching second later than `after`, or infinity. */
export function nextRun(schedule: Schedule, after: number): number {
  for (let day = after - (after % DAY); day < after + HORIZON; day += DAY) {
    if (!runsOn(schedule, new Date(day))) continue;
    for (const hour of schedule.hour) {
      for (const minute of schedule.minute) {
        const start = day + (hour * 60 + minute) * 60 * SECOND;
        if (start + 60 * SECOND <= after) continue;
        const second = schedule.second.find((second) => start + second * SECOND > after);
        if (second !== undefined) return start + second * SECOND;
      }
    }
  }
  return Number.POSITIVE_INFINITY;
}

function runsOn({ month, dayOfMonth, dayOfWeek }: Schedule, date: Date): boolean {
  return (
    month.includes(date.getUTCMonth() + 1) &&
    dayOfMonth.includes(date.getUTCDate()) &&
    dayOfWeek.includes(date.getUTCDay() || 7)
  );
}
