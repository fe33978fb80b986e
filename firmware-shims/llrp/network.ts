import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import type { Cancel, Clock } from "../../drivers/clock.ts";
import { messageOf, ReadpointError } from "../../drivers/errors.ts";
import { describeAddress } from "../../drivers/link/address.ts";
import { LLRP_PORT } from "../../drivers/llrp/protocol.ts";

export interface NetworkOptions {
  /** Loopback unless given. */
  host?: string;
  /** Unless given, a free one to listen on, or 5084 to dial. */
  port?: number;
  /** Calls a client that listens at `host` and `port`, again and again, instead of waiting for one. */
  dial?: boolean;
}

const REDIAL_MS = 100;

/** An LLRP reader's network side. Unlike `serve`, it keeps its first client when a second one knocks. */
export class Network {
  port: number;
  readonly #host: string;
  readonly #dials: boolean;
  readonly #clock: Clock;
  readonly #greet: (socket: Socket) => void;
  readonly #server = createServer({ noDelay: true }, (socket) => this.#greet(this.#track(socket)));
  readonly #sockets = new Set<Socket>();
  #isDialling = false;
  #cancelRedial: Cancel | undefined;

  constructor(
    { host = "127.0.0.1", dial = false, port }: NetworkOptions,
    clock: Clock,
    greet: (socket: Socket) => void,
  ) {
    this.port = port ?? (dial ? LLRP_PORT : 0);
    this.#host = host;
    this.#dials = dial;
    this.#clock = clock;
    this.#greet = greet;
  }

  get at(): string {
    return `${this.#dials ? "listen" : "tcp"}://${describeAddress({ kind: "tcp", host: this.#host, port: this.port })}`;
  }

  async plugIn(): Promise<void> {
    if (this.#isDialling || this.#server.listening) return;
    if (this.#dials) return this.#dial();
    await once(this.#server.listen(this.port, this.#host), "listening").catch((cause: unknown) => {
      const problem = `The shim cannot listen on ${this.at} (${messageOf(cause)}). Choose another address.`;
      throw new ReadpointError("unavailable", problem, { cause });
    });
    this.port = (this.#server.address() as AddressInfo).port;
  }

  async unplug(): Promise<void> {
    this.#isDialling = false;
    this.#cancelRedial?.();
    for (const socket of this.#sockets) socket.destroy();
    this.#sockets.clear();
    await new Promise((resolve) => this.#server.close(resolve));
  }

  #dial(): void {
    this.#isDialling = true;
    const socket = connect({ host: this.#host, port: this.port, noDelay: true }, () => this.#greet(socket));
    socket.on("close", () => {
      if (this.#sockets.has(socket)) this.#cancelRedial = this.#clock.after(REDIAL_MS, () => this.#dial());
    });
    this.#track(socket);
  }

  #track(socket: Socket): Socket {
    this.#sockets.add(socket);
    return socket.on("close", () => this.#sockets.delete(socket)).on("error", () => socket.destroy());
  }
}
