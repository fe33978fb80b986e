import type { Log } from "../../actors/kit/host.ts";
import { type Mount, wrongMethod } from "../../actors/kit/routes.ts";
import { messageOf } from "../../drivers/errors.ts";

const PATH = "/api/openapi.json";

/** Describes whatever is mounted at the time of asking. */
export function openApiMount(mounts: () => Mount[], log: Log): Mount {
  async function pathsOf(mount: Mount): Promise<Record<string, unknown>> {
    try {
      return (await mount.describe?.()) ?? {};
    } catch (error) {
      log.warn(`${mount.prefix} is left out of ${PATH}: ${messageOf(error)}`);
      return {};
    }
  }

  return {
    prefix: PATH,
    describe: () => ({
      [PATH]: { get: { summary: "This document", responses: { 200: { description: "OpenAPI 3.1" } } } },
    }),
    async handle({ method }) {
      if (method !== "GET" && method !== "HEAD") {
        return wrongMethod(`${PATH} takes GET, not ${method}.`, ["GET", "HEAD"]);
      }
      return Response.json({
        openapi: "3.1.0",
        info: { title: "readpoint", version: "1" },
        paths: Object.assign({}, ...(await Promise.all(mounts().map(pathsOf)))),
        components: {
          securitySchemes: {
            bearer: { type: "http", scheme: "bearer" },
            basic: {
              type: "http",
              scheme: "basic",
              description: "Any user name, and the token as password.",
            },
          },
        },
        security: [{ bearer: [] }, { basic: [] }, {}],
      });
    },
  };
}
