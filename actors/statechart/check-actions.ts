import { quote } from "../../drivers/errors.ts";
import { either } from "../../drivers/suggest.ts";
import { NO_BROKER } from "../connectors/mqtt-courier.ts";
import { checkEventTopic } from "../connectors/topic-template.ts";
import type { ActorKind } from "../kit/define-actor.ts";
import type { PrinterSettings } from "../printers/settings.ts";
import { calledNameOf, nameAndParameters } from "./actions.ts";
import type { Site } from "./check-site.ts";
import { carrierOf, EVENT_NAMES } from "./events.ts";
import { substitute } from "./placeholders.ts";
import type { Action, Deeds } from "./vocabulary.ts";

const CHECKS: { [Name in keyof Deeds]: (parameters: Deeds[Name], site: Site) => void } = {
  emit({ name, data }, site) {
    site.at("name").template(name);
    site.at("data").templates(data);
  },
  setOutput({ actor, pin }, site) {
    checkCallee(
      actor,
      site.at("actor"),
      "a reader or a gpio.output",
      (type, kind) => kind === "reader" || type === "gpio.output",
    );
    if (pin === 0 && site.tree.actors.get(actor)?.kind === "reader") {
      site.at("pin").refuse("A reader has no pin 0. Its pins count from 1.");
    }
  },
  fire(trigger, site) {
    site.attempt(
      () =>
        calledNameOf(trigger) ??
        checkCallee(trigger, site, "an actor of type trigger", (type) => type === "trigger"),
    );
  },
  print(job, site) {
    checkCallee(job.actor, site.at("actor"), "a printer", (_, kind) => kind === "printer");
    checkPrinterNames(job, site);
    site.templates({ epc: job.epc, id: job.id });
    site.at("data").templates(job.data);
  },
  publish({ topic, data, text }, site) {
    if (!site.tree.hasMqtt) site.refuse(NO_BROKER);
    if (data && text !== undefined) site.at("text").refuse('Give "data" or "text", not both.');
    site.templates({ topic, text });
    site.at("data").templates(data);
    site.at("topic").attempt(() => checkEventTopic(substitute(topic, (field) => `{${field}}`)));
  },
  assign(values, site) {
    for (const key of Object.keys(values)) site.at(key).contextKey(key);
    site.templates(values);
  },
  increment: checkCounter,
  decrement: checkCounter,
  log: (text, site) => site.template(text),
};

export function checkAction(action: Action, site: Site): void {
  const [name, parameters] = nameAndParameters(action);
  if (action !== "forward") {
    CHECKS[name as keyof Deeds](parameters as never, site.at(name));
  } else if (!EVENT_NAMES.some((event) => event === site.cause && carrierOf(event))) {
    site.refuse('There is no event to forward here. Use "forward" under "on", for an event from a wire.');
  }
}

/** An actor of an unknown type is let through, since that is a problem already. */
function checkCallee(
  actor: string,
  site: Site,
  what: string,
  fits: (type: string, kind: ActorKind) => boolean,
): void {
  const able = [...site.tree.actors].filter(([, { type, kind }]) => !type || !kind || fits(type, kind));
  site.among(
    actor,
    able.map(([name]) => name),
    what,
  );
}

function checkPrinterNames(job: Deeds["print"], site: Site): void {
  const { type, settings } = site.tree.actors.get(job.actor) ?? {};
  if (type !== "printer.zpl" || !settings) return;
  const { templates, serials } = settings as PrinterSettings;
  const choose = (key: "template" | "serials", names: string[], what: string): void => {
    const chosen = job[key];
    if (chosen !== undefined) site.at(key).among(chosen, names, `${what} of ${job.actor}`);
    else if (names.length > 1) site.refuse(`${quote(key)} is missing. Use ${either(names)}.`);
  };
  choose("template", Object.keys(templates), "a template");
  if (job.epc === undefined) choose("serials", Object.keys(serials), "a range of serials");
}

function checkCounter(key: string, site: Site): void {
  const { context } = site.chart;
  site.contextKey(key);
  if (Object.hasOwn(context, key) && typeof context[key] !== "number") {
    site.refuse(
      `${quote(key)} starts as ${quote(context[key])}, which cannot be counted. Start it at a number.`,
    );
  }
}
