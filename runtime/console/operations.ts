import * as v from "valibot";
import type { Operations } from "../../actors/kit/operations.ts";
import { about } from "../../actors/kit/settings.ts";

const jsonSchema = v.record(v.string(), v.unknown());

const actorType = v.object({
  type: v.string(),
  description: v.optional(v.string()),
  wired: about("Whether it takes events, and so a `from`.", v.boolean()),
  settings: about("The JSON Schema of its own settings.", jsonSchema),
  common: about("The JSON Schema of the keys that the runtime takes, such as `restart`.", jsonSchema),
});

export const actorTypeOperations = {
  listActorTypes: {
    method: "GET",
    path: "/api/actor-types",
    summary: "The built-in types that a tree file can name",
    output: v.array(v.string()),
  },
  getActorType: {
    method: "GET",
    path: "/api/actor-types/{type}",
    summary: "A built-in type's settings",
    output: actorType,
  },
} as const satisfies Operations;

export type ActorType = v.InferOutput<typeof actorType>;
