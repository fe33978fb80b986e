// The repository lives in one actor, and the others reach its methods through the host's calls.
import { defineCall } from "../../kit/call.ts";
import type { Host } from "../../kit/host.ts";
import type { Repository } from "./repository.ts";

/** The name of the actor that answers. */
export const REPOSITORY = "repository";

export function answerFor(repository: Repository, host: Host): void {
  for (const [name, method] of Object.entries(repository)) {
    host.answer(defineCall<never, unknown>(name), method);
  }
}

export function repositoryOf(host: Pick<Host, "call">): Repository {
  const method = (name: string) => (argument: unknown) => host.call(REPOSITORY, defineCall(name), argument);
  // With a `then`, it would pass for a promise.
  const get = (_: unknown, name: string | symbol) => (name === "then" ? undefined : method(String(name)));
  return new Proxy<Repository>({} as Repository, { get });
}
