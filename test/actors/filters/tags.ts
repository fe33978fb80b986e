import { resolve } from "node:path";
import * as v from "valibot";

export function idOf(serial) {
  return `urn:epc:id:sgtin:0614141.812345.${serial}`;
}

/** A read of an SGTIN-96. */
export function tag(serial, more = {}) {
  const hex = `3074257BF7194E40${serial.toString(16).toUpperCase().padStart(8, "0")}`;
  return { hex, id: idOf(serial), reader: "door", antenna: 1, ...more };
}

export function serials(reads) {
  return reads.map(({ id }) => Number(id.split(".").at(-1)));
}

export function see(actor, ...reads) {
  actor.send({ type: "reads", source: reads[0]?.reader ?? "door", reads });
}

/** Sends the same reads every 100 ms. */
export async function keepSeeing(actor, ms, ...reads) {
  for (let passed = 0; passed < ms; passed += 100) {
    see(actor, ...reads);
    await actor.advance(100);
  }
}

/** What a definition's `check` finds, in a tree with the readers door and desk. */
export function problemsOf(definition, settings) {
  const readers = new Map(["door", "desk"].map((name) => [name, []]));
  return definition.check(v.parse(definition.settings, settings), { resolve, readers });
}
