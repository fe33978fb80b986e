export { type ActorDefinition, type ActorInput, defineActor } from "../actors/kit/define-actor.ts";
export type * from "../actors/kit/events.ts";
export type { Host } from "../actors/kit/host.ts";
export * from "../drivers/epc/index.ts";
export { ReadpointError } from "../drivers/errors.ts";
