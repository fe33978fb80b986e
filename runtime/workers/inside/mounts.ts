import type { Mount, RefusalStatus, Role } from "../../../actors/kit/routes.ts";
import { quote, ReadpointError } from "../../../drivers/errors.ts";
import type { HostServices } from "../host-services.ts";
import type { PlainRequest, PlainResponse, WholeResponse } from "../mounts.ts";
import type { Bridge } from "./bridge.ts";
import type { Listeners } from "./listeners.ts";

const METHODS = ["GET", "HEAD", "OPTIONS", "POST", "PUT", "PATCH", "DELETE"];
const ROLES: readonly Role[] = ["read", "write", "admin"];

interface Exchange {
  left: AbortController;
  /** A `Request` follows its signal only as long as somebody holds it. */
  request: Request;
  reader?: ReadableStreamDefaultReader;
}

function rolesByMethod(mount: Mount): Record<string, Role> | undefined {
  if (!mount.role || mount.open) return undefined;
  const url = new URL(mount.prefix, "http://localhost");
  return Object.fromEntries(
    METHODS.map((method) => [method, mount.role?.(new Request(url, { method })) ?? "admin"]),
  );
}

/** Has the main thread pass on the requests for a mount. */
export function mountFar(bridge: Bridge<HostServices>, listeners: Listeners, mount: Mount): void {
  const { prefix, exact, open, bodyLimit } = mount;
  const roles = rolesByMethod(mount);
  const exchanges = new Map<number, Exchange>();

  function checkRole(request: Request): void {
    const [checked, needed] = [roles?.[request.method], mount.role?.(request)];
    if (!checked || !needed || ROLES.indexOf(needed) <= ROLES.indexOf(checked)) return;
    const message = `This needs the role ${needed}, but a module's mount has one role for each method. Give it a mount of its own, beside ${quote(prefix)}.`;
    throw new ReadpointError("unsupported", message);
  }

  async function begin(id: number, { url, ...init }: PlainRequest, role?: Role): Promise<PlainResponse> {
    const left = new AbortController();
    const exchange: Exchange = { left, request: new Request(url, { ...init, signal: left.signal }) };
    exchanges.set(id, exchange);
    try {
      checkRole(exchange.request);
      const response = await mount.handle(exchange.request, role);
      if (!(response instanceof Response)) throw new Error(`The handler of ${prefix} returned no Response`);
      exchange.reader = response.body?.getReader();
      if (left.signal.aborted) await exchange.reader?.cancel();
      return { status: response.status, headers: [...response.headers], hasBody: response.body !== null };
    } finally {
      if (!exchange.reader) exchanges.delete(id);
    }
  }

  async function pull(id: number): Promise<unknown> {
    let chunk: unknown;
    try {
      chunk = (await exchanges.get(id)?.reader?.read())?.value;
      return chunk;
    } finally {
      if (chunk === undefined) exchanges.delete(id);
    }
  }

  function abandon(id: number): void {
    const exchange = exchanges.get(id);
    exchanges.delete(id);
    exchange?.left.abort();
    exchange?.reader?.cancel().catch(() => {});
  }

  async function refusal(refused: RefusalStatus, detail: string): Promise<WholeResponse | undefined> {
    const response = await mount.refusal?.(refused, detail);
    return (
      response && { status: response.status, headers: [...response.headers], body: await response.text() }
    );
  }

  bridge.ask("mount", {
    ...{ prefix, exact, open, bodyLimit, roles },
    begin: listeners.add(begin),
    pull: listeners.add(pull),
    abandon: listeners.add(abandon),
    refusal: mount.refusal && listeners.add(refusal),
    describe: listeners.add(() => mount.describe?.() ?? {}),
  });
}
