import { quote } from "../../drivers/errors.ts";
import { either } from "../../drivers/suggest.ts";
import { BROKER } from "./actions.ts";
import type { Site } from "./check-site.ts";
import { numberOf } from "./guards.ts";
import { placeholdersIn, soleFieldOf } from "./placeholders.ts";
import { COMPARISONS, type Comparisons, type Guard } from "./vocabulary.ts";

const NEEDS = {
  tag: "tags",
  count: "tags",
  input: "data",
  source: "source",
  name: "name",
  state: "state",
} as const;
const CALLS = ["setOutput", "fire", "print", "publish"];

export function checkGuard(guard: Guard, site: Site): void {
  for (const [key, part] of Object.entries(NEEDS)) if (key in guard) site.at(key).needs(part, quote(key));
  const { count, compare, source = [], name = [], not } = guard;
  if (count) checkComparisons(count, site.at("count"));
  if (compare) {
    checkComparisons(compare, site.at("compare"));
    checkValue(compare.value, site.at("compare", "value"));
  }
  for (const [index, actor] of source.entries()) checkSource(actor, site.at("source", index));
  if (site.cause === "failed") {
    for (const [index, action] of name.entries())
      site.at("name", index).among(action, CALLS, "an action that can fail");
  }
  for (const key of ["and", "or"] as const) {
    for (const [index, inner] of (guard[key] ?? []).entries()) checkGuard(inner, site.at(key, index));
  }
  if (not) checkGuard(not, site.at("not"));
}

function checkSource(actor: string, site: Site): void {
  const isOtherCallee = site.cause === "failed" && (actor === BROKER || actor.includes(":"));
  if (!isOtherCallee) site.among(actor, [...site.tree.actors.keys()], "an actor");
}

function checkValue(value: string, site: Site): void {
  if (placeholdersIn(value).length > 0) site.template(value);
  else site.refuse(`${quote(value)} is fixed text. Write a placeholder, such as "{context.seen}".`);
}

function checkComparisons(comparisons: Comparisons, site: Site): void {
  const given = COMPARISONS.filter((key) => key in comparisons);
  if (given.length === 0) site.refuse(`This compares nothing. Add ${either(COMPARISONS)}.`);
  for (const key of given) {
    const limit = comparisons[key];
    const isWord =
      typeof limit === "string" && soleFieldOf(limit) === undefined && Number.isNaN(numberOf(limit));
    if (isWord && key !== "equals") {
      site
        .at(key)
        .refuse(`${quote(limit)} is not a number. Give one, or a placeholder such as "{context.limit}".`);
    } else {
      site.at(key).template(limit);
    }
  }
}
