// WebSockets. A request for one passes the same checks as any other before it gets here.
import { IncomingMessage, ServerResponse } from "node:http";
import type { WebSocket } from "ws";
import type { MessageSocket, Mount } from "../../actors/kit/routes.ts";
import { ReadpointError } from "../../drivers/errors.ts";

/** Well below the limit on connections, so that requests always have room. */
const MOST_SOCKETS = 64;
const LARGEST_CLIENT_MESSAGE = 1024;
/** Keeps proxies from closing a quiet socket. */
const PING_MS = 30_000;
/** How long a client gets to answer a close. */
const CLOSING_MS = 1000;
const GOING_AWAY = 1001;

const askedToUpgrade = new WeakSet<IncomingMessage>();

/** Node would hand over every upgrade, and Java's client offers h2c on each request. That stays plain HTTP. */
export class Incoming extends IncomingMessage {
  get upgrade(): boolean {
    const forWebSocket = () => this.method === "GET" && this.headers.upgrade?.toLowerCase() === "websocket";
    return askedToUpgrade.has(this) && (this.method === "CONNECT" || forWebSocket());
  }

  set upgrade(asked: boolean) {
    if (asked) askedToUpgrade.add(this);
    else askedToUpgrade.delete(this);
  }
}

/** A connection that Node has let go of, with a way to answer in plain HTTP after all. */
export class Upgrade {
  readonly incoming: IncomingMessage;
  readonly outgoing: ServerResponse;
  /** What the client sent after its request. */
  readonly early: Buffer;

  constructor(incoming: IncomingMessage, early: Buffer) {
    const { socket } = incoming;
    this.incoming = incoming;
    this.early = early;
    this.outgoing = new ServerResponse(incoming);
    this.outgoing.shouldKeepAlive = false;
    socket.on("error", () => socket.destroy()).on("drain", () => this.outgoing.emit("drain"));
    this.outgoing.on("finish", () => socket.destroySoon()).assignSocket(socket);
  }
}

/** The open WebSockets of one server. */
export class WebSockets {
  readonly #open = new Map<WebSocket, Mount>();

  /** Resolves to the mount's answer if it wants no socket. */
  async open(
    { incoming, outgoing, early }: Upgrade,
    mount: Mount,
    request: Request,
  ): Promise<Response | undefined> {
    const { WebSocketServer } = await import("ws");
    const take = await mount.upgrade?.(request);
    if (typeof take !== "function") return take;
    if (this.#open.size >= MOST_SOCKETS) {
      const detail = `${MOST_SOCKETS} WebSockets are open, which is the limit. Close one, or try again later.`;
      throw new ReadpointError("unavailable", detail);
    }
    outgoing.detachSocket(incoming.socket);
    // Answering pings ourselves keeps a client that never reads from piling up pongs.
    const server = new WebSocketServer({
      noServer: true,
      maxPayload: LARGEST_CLIENT_MESSAGE,
      autoPong: false,
    });
    server.handleUpgrade(incoming, incoming.socket, early, (socket) => take(this.#adopt(socket, mount)));
    return undefined;
  }

  /** Those of one mount, or all. */
  close(mount?: Mount): void {
    for (const [socket, owner] of this.#open) {
      if (!mount || owner === mount) close(socket, GOING_AWAY, "The server is stopping.");
    }
  }

  #adopt(socket: WebSocket, mount: Mount): MessageSocket {
    const closed = new AbortController();
    const isQuiet = () => socket.bufferedAmount === 0;
    const pings = setInterval(() => isQuiet() && socket.ping(), PING_MS).unref();
    this.#open.set(socket, mount);
    socket
      .on("ping", (data) => isQuiet() && socket.pong(data))
      // The library has closed the socket by then, with the code that says why.
      .on("error", () => {})
      .on("close", () => {
        clearInterval(pings);
        this.#open.delete(socket);
        closed.abort();
      });
    return {
      send: (text) =>
        new Promise((sent, failed) => socket.send(text, (error) => (error ? failed(error) : sent()))),
      close: (code, reason) => close(socket, code, reason),
      closed: closed.signal,
    };
  }
}

function close(socket: WebSocket, code: number, reason: string): void {
  socket.close(code, reason);
  setTimeout(() => socket.terminate(), CLOSING_MS).unref();
}
