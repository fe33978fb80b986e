import type { Hono } from "hono";

const STANDARD = {
  description: "GS1's OpenAPI document has the parameters and schemas.",
  url: "https://ref.gs1.org/standards/epcis/2.0.0/openapi.json",
};

/** OpenAPI path items for what is served. The standard describes each operation in full, so these point to it. */
export function describeBinding({ routes }: Hono): Record<string, object> {
  const paths: Record<string, object> = {};
  for (const route of routes.filter(({ method }) => method !== "ALL")) {
    const path = route.path.replace(/:(\w+)/g, "{$1}");
    const parameters = [...route.path.matchAll(/:(\w+)/g)].map(([, name]) => ({
      name,
      in: "path",
      required: true,
      schema: { type: "string" },
    }));
    const operation = {
      tags: ["EPCIS 2.0"],
      description: `Needs the role ${route.method === "GET" ? "read" : "write"}.`,
      externalDocs: STANDARD,
      parameters,
      responses: { default: { description: "As in the EPCIS 2.0 REST binding" } },
    };
    paths[path] = { ...paths[path], [route.method.toLowerCase()]: operation };
  }
  return paths;
}
