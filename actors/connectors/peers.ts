import type { Socket } from "node:net";
import { finished } from "node:stream/promises";
import { hold, type Spool } from "./spool.ts";
import { adopt } from "./tcp.ts";

interface Peer {
  socket: Socket;
  /** How many bytes it may fall behind. */
  limit: number;
  /** Events that the system has not taken yet. */
  unsent: number;
}

/** Those connected to a server socket. While there are none, lines wait in the backlog for the next. */
export class Peers {
  readonly #peers = new Set<Peer>();
  readonly #spool: Spool;

  constructor(spool: Spool) {
    this.#spool = spool;
  }

  admit(socket: Socket): void {
    const { host, format, backlog, buffer } = this.#spool;
    const peer = { socket: adopt(socket, host.signal), limit: buffer + backlog.bytes, unsent: 0 };
    const leave = host.guard(() => this.#remove(peer));
    socket.on("end", leave).on("error", leave).on("close", leave);
    this.#peers.add(peer);
    host.gauge("peers", this.#peers.size);
    host.fault(undefined);
    if (format.header) socket.write(format.header);
    if (backlog.bytes === 0) return;
    this.#write(peer, backlog.head(Infinity), backlog.records.length);
    backlog.remove(backlog.bytes);
  }

  broadcast(text: string): void {
    const bytes = Buffer.from(text);
    for (const peer of this.#peers) {
      if (peer.socket.writableLength > peer.limit) this.#cutOff(peer);
      else this.#write(peer, bytes, 1);
    }
    if (this.#peers.size > 0 || hold(this.#spool, text)) return;
    this.#spool.host.fault("No peer is connected and the buffer is full, so events are dropped.");
  }

  /** Resolves once the system has taken all that was written. */
  async flush(): Promise<void> {
    const ends = [...this.#peers].map(({ socket }) => finished(socket.end(), { readable: false }));
    await Promise.allSettled(ends);
  }

  close(): void {
    for (const peer of this.#peers) this.#remove(peer);
  }

  #write(peer: Peer, bytes: Buffer, events: number): void {
    peer.socket.write(bytes, (error) => {
      if (!error) peer.unsent -= events;
    });
    peer.unsent += events;
  }

  #cutOff(peer: Peer): void {
    const { host, buffer } = this.#spool;
    host.count("cutOff");
    host.fault(`${peer.socket.remoteAddress} fell over ${buffer} bytes behind and was cut off.`);
    this.#remove(peer);
  }

  #remove(peer: Peer): void {
    if (!this.#peers.delete(peer)) return;
    const { host } = this.#spool;
    if (peer.unsent > 0) host.count("dropped", peer.unsent);
    host.gauge("peers", this.#peers.size);
    peer.socket.destroy();
  }
}
