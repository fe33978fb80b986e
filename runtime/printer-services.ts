import ledger from "../actors/printers/ledger.ts";
import { LEDGER } from "../actors/printers/serial-source.ts";
import type { Tree } from "./definitions/tree.ts";
import { type ChildSpec, worker } from "./supervision/spec.ts";

/** They run in a tree without printers too, because its next revision may have some. */
export async function printerServices({ http, mqtt }: Tree): Promise<ChildSpec[]> {
  const services = [worker({ name: LEDGER, type: "printers.serials", definition: ledger, settings: {} })];
  if (!http && !mqtt) return services;
  const { default: definition } = await import("../actors/printers/api.ts");
  return [...services, worker({ name: "_printers", type: "printers.api", definition, settings: {} })];
}
