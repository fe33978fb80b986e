import { createMachine } from "xstate";
import type { ActorDefinition, CheckContext } from "../../../actors/kit/define-actor.ts";
import { ModuleError, type ModuleFault } from "../../definitions/bundle.ts";
import { checkSettings, runOwnCheck, type Written } from "../../definitions/own-settings.ts";
import { type Problem, Problems, TreeError } from "../../definitions/problems.ts";
import { type Survey, survey } from "../../definitions/survey.ts";
import type { Mapping } from "../../definitions/values.ts";
import { chartOf } from "../../monitoring/statechart.ts";
import type { Bridge } from "./bridge.ts";
import { evaluate } from "./evaluate.ts";
import { captureLog } from "./logs.ts";

/** What the main thread knows of a module's definition. */
export interface Outline
  extends Pick<ActorDefinition, "kind" | "version" | "description" | "consumes" | "emits" | "fromOptional"> {
  /** The module's machine, for drawing. */
  chart: ReturnType<typeof chartOf>;
}

export interface Inspection {
  load(id: number, code: string): { outline: Outline } | { faults: readonly ModuleFault[] };
  /** `map` has its misspelt keys mended. `input` is what the schema accepted, and is absent if it did not. */
  validate(id: number, written: Written): Found<{ map: Mapping; input?: unknown; hasCheck: boolean }>;
  survey(id: number, settings: Mapping): Survey;
  check(id: number, written: Written, context: Omit<CheckContext, "resolve">): Found<void>;
}

export interface Found<Result> {
  problems: readonly Problem[];
  /** Absent where there were too many problems to go on. */
  result?: Result;
}

export type Paths = Pick<CheckContext, "resolve">;

function outlineOf(definition: ActorDefinition): Outline {
  const { kind, version, description, consumes, emits, fromOptional, logic } = definition;
  const chart = chartOf(typeof logic === "function" ? createMachine({}) : logic);
  return JSON.parse(JSON.stringify({ kind, version, description, consumes, emits, fromOptional, chart }));
}

function collect<Result>(work: (problems: Problems) => Result): Found<Result> {
  const problems = new Problems("");
  try {
    return { result: work(problems), problems: problems.toError().problems };
  } catch (error) {
    if (!(error instanceof TreeError)) throw error;
    return { problems: error.problems };
  }
}

/** Loads modules and checks their settings, without starting any. */
export function inspect(bridge: Bridge<Paths>): void {
  // What a module prints as it loads is logged when it starts. Here it would spoil `check --json`.
  const ignore = (): void => {};
  captureLog(ignore, ignore);
  const loaded: ActorDefinition[] = [];
  const definitionOf = (id: number) => loaded[id] as ActorDefinition;

  bridge.peer.offer<Inspection>({
    load(id, code) {
      try {
        loaded[id] = evaluate(code);
        return { outline: outlineOf(definitionOf(id)) };
      } catch (error) {
        if (!(error instanceof ModuleError)) throw error;
        return { faults: error.faults };
      }
    },
    validate: (id, written) =>
      collect((problems) => {
        const definition = definitionOf(id);
        const { map, settings } = checkSettings(definition, written, problems);
        return { map, input: settings?.input, hasCheck: definition.check !== undefined };
      }),
    survey: (id, settings) => survey(definitionOf(id).settings, settings),
    check: (id, written, context) =>
      collect((problems) => {
        const definition = definitionOf(id);
        const { settings } = checkSettings(definition, written, problems);
        const resolve = (path: string) => bridge.ask("resolve", path);
        if (settings) runOwnCheck(definition, settings, { ...context, resolve });
      }),
  });
}
