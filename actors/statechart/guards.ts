import { compilePattern, type Matcher } from "../../drivers/epc/pattern.ts";
import { evaluate, type Scope } from "./placeholders.ts";
import type { Scalar } from "./shapes.ts";
import type { Comparisons, Guard } from "./vocabulary.ts";

export type Test = (scope: Scope) => boolean;

export function compileGuard(guard: Guard): Test {
  const { tag, count, input, compare, and = [], or, not } = guard;
  const tests = and.map(compileGuard);
  if (tag) {
    const matches = anyOf(tag);
    tests.push(({ event }) => event.tags?.some(matches) ?? false);
  }
  if (count) {
    const matches = count.matching ? anyOf(count.matching) : () => true;
    tests.push((scope) => compares(scope.event.tags?.filter(matches).length ?? null, count, scope));
  }
  if (input) {
    const wanted = Object.entries(input);
    tests.push(
      ({ event }) => event.name === "input" && wanted.every(([key, value]) => event.data?.[key] === value),
    );
  }
  for (const part of ["source", "name", "state"] as const) {
    const words = guard[part];
    if (words) tests.push(({ event }) => words.includes(event[part] ?? ""));
  }
  if (compare) tests.push((scope) => compares(evaluate(compare.value, scope), compare, scope));
  if (or) {
    const choices = or.map(compileGuard);
    tests.push((scope) => choices.some((test) => test(scope)));
  }
  if (not) {
    const test = compileGuard(not);
    tests.push((scope) => !test(scope));
  }
  return (scope) => tests.every((test) => test(scope));
}

function anyOf(patterns: string[]): Matcher {
  const matchers = patterns.map(compilePattern);
  return (tag) => matchers.some((matches) => matches(tag));
}

function compares(
  value: Scalar,
  { equals, above, below, atLeast, atMost }: Comparisons,
  scope: Scope,
): boolean {
  const number = numberOf(value);
  const limit = (written: Scalar): number => numberOf(evaluate(written, scope));
  return (
    (equals === undefined || areEqual(value, evaluate(equals, scope))) &&
    (above === undefined || number > limit(above)) &&
    (below === undefined || number < limit(below)) &&
    (atLeast === undefined || number >= limit(atLeast)) &&
    (atMost === undefined || number <= limit(atMost))
  );
}

/** As text, because a tree file does not tell 12 from "12" for certain. */
function areEqual(a: Scalar, b: Scalar): boolean {
  return a === null || b === null ? a === b : String(a) === String(b);
}

/** NaN, which is neither above nor below anything, for what is not a decimal number. */
export function numberOf(value: Scalar): number {
  return typeof value === "number" || /^[+-]?\d+(\.\d+)?$/.test(String(value)) ? Number(value) : Number.NaN;
}
