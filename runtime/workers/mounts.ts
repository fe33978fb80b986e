import type { Mount, Role } from "../../actors/kit/routes.ts";
import type { Callbacks } from "./inside/listeners.ts";
import type { Peer } from "./peer.ts";

/** A worker's mount. Its functions are numbers of listeners. */
export interface FarMount extends Pick<Mount, "prefix" | "exact" | "open" | "bodyLimit"> {
  /** By method. Access is judged before the worker could be asked. */
  roles: Record<string, Role> | undefined;
  /** Takes an exchange's number, a `PlainRequest` and the role, and returns a `PlainResponse`. */
  begin: number;
  /** Takes an exchange's number, and returns the next chunk of its response, or nothing at the end. */
  pull: number;
  /** Takes the number of an exchange whose client has left. */
  abandon: number;
  describe: number;
  /** Takes a status and a detail, and returns a `WholeResponse`. */
  refusal: number | undefined;
}

export interface PlainRequest {
  url: string;
  method: string;
  headers: [string, string][];
  body: Uint8Array | null;
}

export interface PlainResponse {
  status: number;
  headers: [string, string][];
  hasBody: boolean;
}

export type WholeResponse = Omit<PlainResponse, "hasBody"> & { body: string };

/** Serves a worker's mount from the main thread. A response is streamed no faster than its client reads. */
export function nearMount(far: FarMount, worker: Peer<Callbacks>): Mount {
  const { prefix, exact, open, bodyLimit, roles } = far;
  let lastExchange = 0;

  async function handle(request: Request, role?: Role): Promise<Response> {
    const { url, method, signal } = request;
    const body = request.body && new Uint8Array(await request.arrayBuffer());
    const plain: PlainRequest = { url, method, headers: [...request.headers], body };
    const exchange = ++lastExchange;
    const abandon = (): void => worker.tell("fire", far.abandon, exchange);
    signal.addEventListener("abort", abandon);
    const { hasBody, ...head } = (await worker.request(
      "invoke",
      far.begin,
      exchange,
      plain,
      role,
    )) as PlainResponse;
    if (!hasBody) return new Response(null, head);
    const stream = new ReadableStream({
      async pull(controller) {
        const chunk = await worker.request("invoke", far.pull, exchange);
        if (chunk === undefined) controller.close();
        else controller.enqueue(chunk);
      },
      cancel: abandon,
    });
    return new Response(stream, head);
  }

  const wordedBy = (listener: number) => async (status: number, detail: string) => {
    const { body, ...head } = (await worker.request("invoke", listener, status, detail)) as WholeResponse;
    return new Response(body, head);
  };

  return {
    ...{ prefix, exact, open, bodyLimit, handle },
    role: roles && (({ method }) => roles[method] ?? "admin"),
    refusal: far.refusal === undefined ? undefined : wordedBy(far.refusal),
    describe: () => worker.request("invoke", far.describe) as Promise<Record<string, unknown>>,
  };
}
