import type { Log } from "../../actors/kit/host.ts";
import { type Mount, problem, problemOf, type Role } from "../../actors/kit/routes.ts";
import type { Cancel } from "../../drivers/clock.ts";
import { messageOf, quote, ReadpointError } from "../../drivers/errors.ts";
import { openApiMount } from "./openapi.ts";

export const DEFAULT_BODY_LIMIT = 2 ** 20;

/** Finds the mount for a path, and turns whatever it throws into an answer. */
export class Router {
  readonly #mounts = new Map<string, Mount>();
  readonly #log: Log;

  constructor(log: Log) {
    this.#log = log;
    this.mount(openApiMount(() => this.mounts(), log));
  }

  mounts(): Mount[] {
    return [...this.#mounts.values()];
  }

  mount(mount: Mount): Cancel {
    if (!mount.prefix.startsWith("/")) {
      throw new ReadpointError("invalid", `The prefix ${quote(mount.prefix)} must start with a slash.`);
    }
    const prefix = mount.prefix.replace(/\/$/, "");
    if (this.#mounts.has(prefix)) {
      throw new ReadpointError(
        "conflict",
        `The path ${quote(mount.prefix)} is served already. Only one actor can serve it.`,
      );
    }
    this.#mounts.set(prefix, mount);
    let mounted = true;
    return () => {
      if (mounted) this.#mounts.delete(prefix);
      mounted = false;
    };
  }

  /** By whole segments: `/api/ale` does not take `/api/alert`. */
  find(request: Request): Mount | undefined {
    const path = `${new URL(request.url).pathname.replace(/\/$/, "")}/`;
    let longest: string | undefined;
    for (const [prefix, { exact }] of this.#mounts) {
      const fits = exact ? path === `${prefix}/` : path.startsWith(`${prefix}/`);
      if (fits && prefix.length >= (longest?.length ?? 0)) longest = prefix;
    }
    return longest === undefined ? undefined : this.#mounts.get(longest);
  }

  async dispatch(request: Request, mount: Mount | undefined, role?: Role): Promise<Response> {
    if (!mount) {
      const path = quote(new URL(request.url).pathname);
      return problem(404, "Not Found", `Nothing is served at ${path}. /api/openapi.json lists what is.`);
    }
    try {
      const response = await mount.handle(request, role);
      if (response instanceof Response) return response;
      throw new Error(`The handler of ${mount.prefix} returned no Response`);
    } catch (error) {
      return this.failure(error, request);
    }
  }

  /** One of the server's problem documents, as the mount would say it. */
  async reworded(refusal: Response, mount: Mount | undefined): Promise<Response> {
    const { status, headers } = refusal;
    if (!mount?.refusal || (status !== 401 && status !== 403 && status !== 413)) return refusal;
    try {
      const { detail } = (await refusal.clone().json()) as { detail: string };
      const own = await mount.refusal(status, detail);
      const challenge = headers.get("www-authenticate");
      if (challenge) own.headers.set("www-authenticate", challenge);
      return own;
    } catch (error) {
      this.#log.warn(`${mount.prefix} failed to word a refusal: ${messageOf(error)}`);
      return refusal;
    }
  }

  /** Only a `ReadpointError` is written for clients. Anything else may hold a secret, and goes to the log. */
  failure(error: unknown, request?: Request): Response {
    if (error instanceof ReadpointError) return problemOf(error);
    if (!request?.signal.aborted) {
      this.#log.error(`An HTTP request failed: ${messageOf(error)}`, {
        method: request?.method,
        path: request && new URL(request.url).pathname,
        stack: error instanceof Error ? error.stack : undefined,
      });
    }
    return problem(500, "Internal Server Error", "The request failed. The server's log says why.");
  }
}
