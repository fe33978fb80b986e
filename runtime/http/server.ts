import type { IncomingMessage, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import type { Log } from "../../actors/kit/host.ts";
import type { Mount } from "../../actors/kit/routes.ts";
import type { Cancel } from "../../drivers/clock.ts";
import { messageOf, ReadpointError } from "../../drivers/errors.ts";
import { Access } from "./access.ts";
import { Exchange } from "./exchange.ts";
import { listen } from "./listen.ts";
import { DEFAULT_BODY_LIMIT, Router } from "./router.ts";
import type { HttpSettings } from "./settings.ts";
import { Upgrade, WebSockets } from "./upgrade.ts";

export interface HttpFace {
  /** With the port that was bound, and no trailing slash. */
  url: string;
  /** Throws if the prefix is taken. Answers still running a second after the cancel are cut off. */
  mount(mount: Mount): Cancel;
  /** Dispatches without a socket, and so without a check of access or size. Never rejects. */
  handle(request: Request): Promise<Response>;
  close(): Promise<void>;
}

export interface HttpOptions {
  log: Log;
  /** Makes a path from the settings absolute. */
  resolve(path: string): string;
  /** The routes to serve, where others reach them too. */
  router?: Router;
  /** Requests wait for this, so that one which comes early does not meet a route that is not there yet. */
  ready?: Promise<void>;
}

/** What the bodies of all requests together may hold, unless one mount's limit is higher. */
const ALL_BODIES_LIMIT = 32 * 2 ** 20;
/** How long running answers get to finish when their mount or the server goes. */
const GRACE_MS = 1000;
const MOST_PIPELINED = 16;
const REFUSAL_LOG_MS = 60_000;

export async function openHttp(settings: HttpSettings, options: HttpOptions): Promise<HttpFace> {
  const { log, resolve, ready, router = new Router(log) } = options;
  const { server, url } = await listen(settings, resolve);
  const own = new URL(url);
  const access = new Access(settings);
  const running = new Map<Exchange, Mount | undefined>();
  const sockets = new Set<Socket>();
  const queued = new WeakMap<Socket, number>();
  const webSockets = new WebSockets();
  let bodyBytes = 0;

  async function answer(exchange: Exchange, upgrade?: Upgrade): Promise<void> {
    let reserved = 0;
    let mount: Mount | undefined;
    let response: Response;
    try {
      if (ready) await ready;
      const head = exchange.head(own);
      mount = router.find(head);
      const refusal = access.refusal(head, mount);
      if (refusal) return exchange.refuse(await router.reworded(refusal, mount));
      if (!mount) return exchange.refuse(await router.dispatch(head, mount));
      running.set(exchange, mount);
      const limit = mount.bodyLimit ?? DEFAULT_BODY_LIMIT;
      const request = await exchange.withBody(head, limit, (bytes) => {
        if (bodyBytes + bytes > Math.max(ALL_BODIES_LIMIT, limit)) throw busy("Too many uploads are running");
        bodyBytes += bytes;
        reserved += bytes;
      });
      if (router.find(head) !== mount) throw busy(`The actor behind ${mount.prefix} stopped meanwhile`);
      if (upgrade && mount.upgrade) {
        const refused = await webSockets.open(upgrade, mount, request);
        if (!refused) return void running.delete(exchange);
        response = refused;
      } else response = await router.dispatch(request, mount, access.roleOf(head));
    } catch (error) {
      return exchange.refuse(await router.reworded(router.failure(error, exchange.request), mount));
    } finally {
      bodyBytes -= reserved;
    }
    await exchange.send(response);
  }

  function onRequest(incoming: IncomingMessage, outgoing: ServerResponse): void {
    if (outgoing.socket) start(incoming, outgoing);
    else enqueue(incoming, outgoing);
  }

  /** A pipelined request waits its turn. Node would take any number, and never tell them of a close. */
  function enqueue(incoming: IncomingMessage, outgoing: ServerResponse): void {
    const { socket } = incoming;
    const count = (by: number) => queued.set(socket, (queued.get(socket) ?? 0) + by);
    if (queued.get(socket) === MOST_PIPELINED) return void socket.destroy();
    count(1);
    outgoing.once("socket", () => {
      count(-1);
      queueMicrotask(() => start(incoming, outgoing));
    });
  }

  function onUpgrade(incoming: IncomingMessage, _: unknown, early: Buffer): void {
    try {
      const upgrade = new Upgrade(incoming, early);
      start(incoming, upgrade.outgoing, upgrade);
    } catch {
      // It was pipelined behind an answer that is still going out.
      incoming.socket.destroy();
    }
  }

  function start(incoming: IncomingMessage, outgoing: ServerResponse, upgrade?: Upgrade): void {
    const exchange = new Exchange(incoming, outgoing);
    outgoing.on("close", () => running.delete(exchange));
    answer(exchange, upgrade).catch((error) => {
      if (!outgoing.destroyed) log.warn(`An HTTP answer broke off: ${messageOf(error)}`);
      exchange.cut();
    });
  }

  let refused = 0;
  let refusalLoggedAt = Number.NEGATIVE_INFINITY;
  function onDrop(): void {
    refused++;
    if (performance.now() - refusalLoggedAt < REFUSAL_LOG_MS) return;
    refusalLoggedAt = performance.now();
    log.warn(`HTTP is at its limit of ${server.maxConnections} connections, and refuses more.`, { refused });
  }

  server
    .on("request", onRequest)
    // Taking this event lets a refusal go out before the client sends its body.
    .on("checkContinue", onRequest)
    .on("upgrade", onUpgrade)
    .on("connection", (socket) => sockets.add(socket.on("close", () => sockets.delete(socket))))
    .on("drop", onDrop)
    .on("error", (error) => log.error(`HTTP cannot accept a connection: ${messageOf(error)}`));

  return {
    url,
    mount(mount) {
      const unmount = router.mount(mount);
      return () => {
        unmount();
        webSockets.close(mount);
        for (const [exchange, owner] of running) {
          if (owner === mount) setTimeout(() => running.has(exchange) && exchange.cut(), GRACE_MS).unref();
        }
      };
    },
    handle: (request) => router.dispatch(request, router.find(request), "admin"),
    async close() {
      webSockets.close();
      const timer = setTimeout(() => {
        for (const socket of sockets) socket.destroy();
      }, GRACE_MS);
      await new Promise((closed) => server.close(closed));
      clearTimeout(timer);
    },
  };
}

function busy(why: string): ReadpointError {
  return new ReadpointError("unavailable", `${why}. Try again shortly.`);
}
