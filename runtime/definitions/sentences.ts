import type { BaseIssue } from "valibot";
import { quote } from "../../drivers/errors.ts";
import { closest } from "../../drivers/suggest.ts";
import type { Place } from "./convert.ts";
import { choicesOf, descriptionOf, expectationOf, keysOf, shapeOf, unwrap } from "./schemas.ts";
import { passwordIn, show } from "./values.ts";

export type Issue = BaseIssue<unknown>;

/** Given to valibot as its fallback message, which tells its wording from a schema author's own. */
export const NO_MESSAGE = "\0";
const MASK = "***";
/** Masking anything shorter wherever it occurs would garble the sentence around it. */
const SHORTEST_MASKED = 4;

function shown({ value, secret }: Place): string {
  if (value.kind === "text") return secret ? "The value" : show(value);
  return value.kind === "list" ? "This list" : "This map";
}

/** Takes secrets, and quoted parts of them, out of a message that somebody else's code wrote. */
export function scrub(message: string, places: Iterable<Place>): string {
  let clean = message;
  for (const { value, secret } of places) {
    if (value.kind !== "text") continue;
    const hidden = [secret ? value.text : "", passwordIn(value.text) ?? "", ...value.hidden].filter(Boolean);
    if (hidden.length === 0) continue;
    const folded = value.text.toLowerCase();
    const written = secret ? "" : show(value).toLowerCase();
    for (const quoted of [`"${value.text}"`, quote(value.text)]) {
      clean = clean.replaceAll(quoted, () => (secret ? quote(MASK) : show(value)));
    }
    clean = clean.replace(/"((?:[^"\\…]|\\.)+)["…]/g, (whole, part: string) => {
      const piece = part.toLowerCase();
      return folded.includes(piece) && !written.includes(piece) ? quote(MASK) : whole;
    });
    for (const text of hidden) if (text.length >= SHORTEST_MASKED) clean = clean.replaceAll(text, MASK);
  }
  return clean;
}

export function missing(key: string, owner: Place): string {
  const schema = unwrap(owner.schema).entries?.[key];
  const purpose = schema && descriptionOf(schema);
  const wanted = schema && expectationOf(schema);
  const remedy = wanted && wanted !== "text" ? `Add it, as ${wanted}.` : "Add it.";
  return [`${quote(key)} is missing.`, remedy, purpose].filter(Boolean).join(" ");
}

function wrongKind(place: Place): string {
  const { value, schema, secret } = place;
  const wanted = expectationOf(schema);
  if (shapeOf(schema) === "map") {
    const [example = "name"] = keysOf(schema) ?? [];
    // A lone value in place of a map may be the secret that belongs inside it.
    const guarded = Object.keys(unwrap(schema).entries ?? {}).some((key) =>
      /token|password|secret/i.test(key),
    );
    return `${shown({ ...place, secret: secret || guarded })} is not a map. Write it like { ${example}: … }.`;
  }
  if (value.kind !== "text") {
    return `${shown(place)} does not fit here. Give ${wanted === "text" ? "one value, in quotes if it has brackets or colons" : wanted}.`;
  }
  const meant = secret ? undefined : closest(value.text, choicesOf(schema).map(String));
  return `${shown(place)} is not allowed. ${meant ? `Did you mean ${quote(meant)}?` : `Give ${wanted}.`}`;
}

function brokenRule({ type, requirement, input }: Issue, place: Place): string {
  const subject = shown(place);
  const unit = typeof input === "string" ? "characters" : "entries";
  switch (type) {
    case "integer":
    case "min_value":
    case "max_value":
      if (unwrap(place.schema).type !== "string") return wrongKind(place);
      return `${subject} is too ${type === "min_value" ? "small" : "large"}. The limit is ${requirement}.`;
    case "non_empty":
    case "min_length":
    case "min_entries":
      if (Number(requirement ?? 1) === 1) return "This is empty. Give it a value.";
      return `${subject} is too short. Give at least ${requirement} ${unit}.`;
    case "max_length":
    case "max_entries":
      return `${subject} is too long. Give at most ${requirement} ${unit}.`;
    case "length":
      return `${subject} has the wrong length. Give exactly ${requirement} ${unit}.`;
    case "regex":
      return `${subject} has the wrong form. It must match ${requirement}.`;
    case "url":
      return `${subject} is not a URL. Write one like https://example.com/path.`;
    default:
      return `${subject} is not valid. ${descriptionOf(place.schema) ?? `It fails the ${type.replaceAll("_", " ")} rule.`}`;
  }
}

/** One of valibot's issues as a plain sentence with the value and a remedy. `all` holds the secrets. */
export function sentence(issue: Issue, place: Place, all: Iterable<Place>): string {
  if (issue.message === NO_MESSAGE)
    return issue.kind === "schema" ? wrongKind(place) : brokenRule(issue, place);
  // No branch had this shape, so the author's message would speak of a null that nobody wrote.
  if (issue.input === null) return wrongKind(place);
  const message = scrub(issue.message, all);
  const { value, secret } = place;
  const named =
    value.kind !== "text" || secret || message.includes(show(value)) || message.includes(value.text);
  return named || message.startsWith('"') ? message : `${shown(place)} is not valid. ${message}`;
}
