import { type JsonSchema, toJsonSchema } from "@valibot/to-json-schema";
import type * as v from "valibot";
import { type Operation, type Operations, roleOf, takesQuery } from "./operations.ts";

const TEXT = { type: "string" };

const PROBLEM = {
  description: "What went wrong, and the remedy",
  content: {
    "application/problem+json": {
      schema: {
        type: "object",
        properties: { type: TEXT, title: TEXT, status: { type: "integer" }, detail: TEXT, failure: TEXT },
      },
    },
  },
};

/** OpenAPI 3.1 path items, by path. */
export function describeOperations(table: Operations): Record<string, Record<string, unknown>> {
  const paths: Record<string, Record<string, unknown>> = {};
  for (const [operationId, operation] of Object.entries(table)) {
    const { path, method, summary } = operation;
    paths[path] = {
      ...paths[path],
      [method.toLowerCase()]: {
        operationId,
        summary,
        description: `Needs the role ${roleOf(operation)}.`,
        parameters: [...pathParameters(operation), ...queryParameters(operation)],
        ...requestBody(operation),
        responses: { ...success(operation), default: PROBLEM },
      },
    };
  }
  return paths;
}

function jsonSchema(schema: v.GenericSchema, typeMode: "input" | "output"): JsonSchema {
  // Checks that JSON Schema cannot say are left out of it. They are still made.
  const { $schema, ...rest } = toJsonSchema(schema, {
    target: "draft-2020-12",
    typeMode,
    errorMode: "ignore",
  });
  return rest;
}

function pathParameters({ path }: Operation): object[] {
  return [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => ({
    name,
    in: "path",
    required: true,
    schema: TEXT,
  }));
}

function queryParameters(operation: Operation): object[] {
  if (!operation.input || !takesQuery(operation)) return [];
  const { properties = {}, required = [] } = jsonSchema(operation.input, "input");
  return Object.entries(properties).map(([name, schema]) => ({
    name,
    in: "query",
    required: required.includes(name),
    schema,
  }));
}

function requestBody(operation: Operation): object {
  const { input } = operation;
  if (!input || takesQuery(operation)) return {};
  const content = { "application/json": { schema: jsonSchema(input, "input") } };
  return { requestBody: { required: input.type !== "optional", content } };
}

function success({ output, status = 200, stream, summary }: Operation): object {
  if (!output) return { 204: { description: "Done" } };
  const type = stream ? "text/event-stream" : "application/json";
  return {
    [status]: { description: summary, content: { [type]: { schema: jsonSchema(output, "output") } } },
  };
}
