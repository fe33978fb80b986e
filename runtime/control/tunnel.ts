// The request `api`: an HTTP request to the gateway's own routes, with a signature in place of a token.
import type { Log } from "../../actors/kit/host.ts";
import { quote, ReadpointError } from "../../drivers/errors.ts";
import { roleNeeded } from "../http/access.ts";
import { DEFAULT_BODY_LIMIT, type Router } from "../http/router.ts";
import { unsigned } from "./answers.ts";
import { PLAIN_LIMIT, type RequestOperation } from "./requests.ts";
import {
  TUNNEL_DEADLINE_MS,
  type TunnelledRequest,
  type TunnelledResponse,
  tunnelledRequest,
} from "./tunnel-format.ts";

const LARGEST_ANSWER = 4 * 2 ** 20;

export function tunnelTo(router: Router, log: Log): RequestOperation<TunnelledRequest> {
  return {
    body: tunnelledRequest,
    limit: DEFAULT_BODY_LIMIT + PLAIN_LIMIT,
    // That depends on the route, and is judged below.
    changes: false,
    async handle({ method, path, headers, body }, { signer }) {
      const over = new AbortController();
      const request = new Request(`http://localhost${path}`, { method, headers, body, signal: over.signal });
      const mount = router.find(request);
      const what = `${method} ${quote(path)}`;
      const onlyReads = roleNeeded(request, mount) === "read";
      if (!onlyReads && !signer) throw unsigned(what);
      // A POST that needs only `read` by its head, such as a SOAP call, may still change something.
      if (signer && (!onlyReads || method === "POST")) log.info(`${signer.name} sends ${what}.`);
      const limit = mount?.bodyLimit ?? DEFAULT_BODY_LIMIT;
      if (Buffer.byteLength(body ?? "") > limit) {
        throw new ReadpointError("too-large", `The body is over the limit of ${limit} bytes.`);
      }
      let timer: NodeJS.Timeout | undefined;
      try {
        return await new Promise((resolve, reject) => {
          const overdue = () => reject(new ReadpointError("timeout", `${what} did not end in time.`));
          timer = setTimeout(overdue, TUNNEL_DEADLINE_MS).unref();
          router
            .dispatch(request, mount, signer ? "admin" : "read")
            .then(packed)
            .then(resolve, reject);
        });
      } finally {
        clearTimeout(timer);
        over.abort();
      }
    },
  };
}

async function packed({ status, headers, body }: Response): Promise<TunnelledResponse> {
  if (headers.get("content-type")?.startsWith("text/event-stream")) {
    await body?.cancel();
    throw new ReadpointError("unsupported", 'A stream does not pass over MQTT. Use "readpoint tail".');
  }
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body ?? []) {
    size += chunk.length;
    if (size > LARGEST_ANSWER) {
      throw new ReadpointError("too-large", `The answer is over ${LARGEST_ANSWER} bytes. Ask for less.`);
    }
    chunks.push(Buffer.from(chunk));
  }
  return { status, headers: Object.fromEntries(headers), body: Buffer.concat(chunks).toString() };
}
