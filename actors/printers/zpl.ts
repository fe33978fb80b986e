import { messageOf } from "../../drivers/errors.ts";
import { defineActor } from "../kit/define-actor.ts";
import { loadTemplate } from "./labels.ts";
import { printerMachine } from "./machine.ts";
import { printerSettings } from "./settings.ts";

export default defineActor({
  kind: "printer",
  version: 1,
  description: "Encodes and prints labels on a Zebra RFID printer, from a queue that outlives restarts.",
  settings: printerSettings,
  consumes: [],
  emits: ["delta", "status", "misc"],
  logic: printerMachine,
  check: ({ templates }, { resolve }) =>
    Object.entries(templates).flatMap(([name, source]) => {
      try {
        loadTemplate(source, resolve);
        return [];
      } catch (error) {
        return [{ path: ["templates", name], message: messageOf(error) }];
      }
    }),
});
