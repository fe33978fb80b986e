import { messageOf, quote } from "../../drivers/errors.ts";
import { type CheckContext, defineActor, type SettingProblem } from "../kit/define-actor.ts";
import { loadTemplate } from "./labels.ts";
import { printerMachine } from "./machine.ts";
import { type PrinterSettings, printerSettings } from "./settings.ts";

export default defineActor({
  kind: "printer",
  version: 1,
  description: "Encodes and prints labels on a Zebra RFID printer, from a queue that outlives restarts.",
  settings: printerSettings,
  consumes: [],
  emits: ["delta", "status", "misc"],
  logic: printerMachine,
  check: (settings, context) => [...checkTemplates(settings, context), ...checkBorrowing(settings, context)],
});

function checkTemplates({ templates }: PrinterSettings, { resolve }: CheckContext): SettingProblem[] {
  return Object.entries(templates).flatMap(([name, source]) => {
    try {
      loadTemplate(source, resolve);
      return [];
    } catch (error) {
      return [{ path: ["templates", name], message: messageOf(error) }];
    }
  });
}

function checkBorrowing({ borrow, serials }: PrinterSettings, { hasMqtt }: CheckContext): SettingProblem[] {
  return Object.keys(borrow).flatMap((name) => {
    const path = ["borrow", name];
    if (!Object.hasOwn(serials, name))
      return { path, message: `${quote(name)} is not under serials. Add it there.` };
    return hasMqtt ? [] : { path, message: "The hub lends over MQTT. Add an mqtt section to the tree." };
  });
}
