import { messageOf, quote } from "../../drivers/errors.ts";
import { either, suggest } from "../../drivers/suggest.ts";
import type { CheckContext, SettingProblem } from "../kit/define-actor.ts";
import { EVENT_NAMES, PARTS, type Part } from "./events.ts";
import type { Edge, Path } from "./outline.ts";
import { CONTEXT, DATA, FIELDS, hasStrayBrace, placeholdersIn } from "./placeholders.ts";
import type { Chart } from "./settings.ts";

interface Inspection {
  chart: Chart;
  tree: CheckContext;
  problems: SettingProblem[];
}

/** A place in a chart that is being checked, and the checks that guards and actions share. */
export class Site {
  /** Unknown in `entry` and `exit`, which any event may lead to. */
  readonly cause: Edge["cause"] | undefined;
  readonly #inspection: Inspection;
  readonly #path: Path;

  constructor(inspection: Inspection, path: Path, cause?: Edge["cause"]) {
    this.#inspection = inspection;
    this.#path = path;
    this.cause = cause;
  }

  get chart(): Chart {
    return this.#inspection.chart;
  }

  get tree(): CheckContext {
    return this.#inspection.tree;
  }

  at(...keys: Path): Site {
    return new Site(this.#inspection, [...this.#path, ...keys], this.cause);
  }

  under({ path, cause }: Edge): Site {
    return new Site(this.#inspection, path, cause);
  }

  refuse(message: string): void {
    this.#inspection.problems.push({ path: this.#path, message });
  }

  /** Refuses with what `check` throws. */
  attempt(check: () => unknown): void {
    try {
      check();
    } catch (error) {
      this.refuse(messageOf(error));
    }
  }

  /** `what` is such as "a printer". */
  among(word: string, choices: readonly string[], what: string): void {
    if (choices.includes(word)) return;
    this.refuse(
      `${quote(word)} is not ${what}. ${choices.length > 0 ? suggest(word, choices) : "There is none yet: add one."}`,
    );
  }

  contextKey(key: string): void {
    this.among(key, Object.keys(this.chart.context), 'a key of "context"');
  }

  /** `user` is the guard or placeholder that needs this part of the event. */
  needs(part: Part, user: string): void {
    const { cause } = this;
    if (cause === undefined || cause === "always") return;
    const able = EVENT_NAMES.filter((event) => ["source", "time", ...PARTS[event]].includes(part));
    if (able.some((event) => event === cause)) return;
    this.refuse(
      `${user} has no value under ${quote(cause)}. Use it under ${either(able)}, where "assign" can keep it.`,
    );
  }

  template(written: unknown): void {
    if (typeof written !== "string") return;
    if (hasStrayBrace(written))
      this.refuse(`${quote(written)} has a stray brace. Double a brace that is meant as text.`);
    for (const field of placeholdersIn(written)) this.#placeholder(field);
  }

  templates(map: Record<string, unknown> = {}): void {
    for (const [key, written] of Object.entries(map)) this.at(key).template(written);
  }

  #placeholder(field: string): void {
    const part = field.startsWith(DATA) ? "data" : FIELDS.get(field)?.needs;
    if (part) {
      this.needs(part, `{${field}}`);
    } else if (field.startsWith(CONTEXT)) {
      this.contextKey(field.slice(CONTEXT.length));
    } else {
      const keys = Object.keys(this.chart.context).map((key) => CONTEXT + key);
      this.among(field, [...FIELDS.keys(), `${DATA}KEY`, ...keys], "a placeholder");
    }
  }
}
