export { type ActorDefinition, type ActorInput, defineActor } from "../actors/kit/define-actor.ts";
export type * from "../actors/kit/events.ts";
export type { Host } from "../actors/kit/host.ts";
export * from "../drivers/epc/index.ts";
export { ReadpointError } from "../drivers/errors.ts";
export { buildPml } from "../drivers/pml/build.ts";
export type { PmlData, PmlId, PmlObservation, PmlSensor, PmlTag } from "../drivers/pml/model.ts";
export { parsePml } from "../drivers/pml/parse.ts";
export type { XmlNode } from "../drivers/xml/tree.ts";
