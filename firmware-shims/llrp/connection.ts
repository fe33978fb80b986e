import type { Socket } from "node:net";
import type { Cancel, Clock } from "../../drivers/clock.ts";
import { frame, message, type Outgoing, parameter, u16, utf8 } from "../../drivers/llrp/encode.ts";
import { Fields, Malformed } from "../../drivers/llrp/fields.ts";
import { Framer } from "../../drivers/llrp/framer.ts";
import { Message, nameOf, Parameter, replyTypeOf, Status, VERSION } from "../../drivers/llrp/protocol.ts";
import type { Firmware } from "./firmware.ts";
import { checkGrammar, Refusal } from "./grammar.ts";

type MessageName = keyof typeof Message;

/** Misbehaviour on request. Set and clear these at any time. */
export interface LlrpFaults {
  /** A pulled cable: the socket stays open, and nothing passes either way. */
  silent?: boolean;
  /** Turns every client away, as if another were connected. */
  busy?: boolean;
  /** Accepts a KeepaliveSpec and sends none. */
  noKeepalives?: boolean;
  /** Reports nothing before ENABLE_EVENTS_AND_REPORTS, whether or not it was told to hold. */
  alwaysHolds?: boolean;
  /** Requests to turn down, each with the text to give. */
  refuse?: Partial<Record<MessageName, string>>;
  /** Requests to answer with ERROR_MESSAGE. */
  unsupported?: MessageName[];
  /** Requests to leave unanswered. */
  ignore?: MessageName[];
}

export interface Surroundings {
  firmware: Firmware;
  faults: LlrpFaults;
  clock: Clock;
  /** Called after each request, with the reason if it was refused. */
  handled(name: string, refusal?: string): void;
}

const UNACKNOWLEDGED_KEEPALIVES = 5;
const LARGEST_BACKLOG = 4 * 1024 * 1024;

function status(code: number, text = ""): Buffer {
  return parameter(Parameter.LLRPStatus, u16(code), utf8(text));
}

/** The reader's end of the one connection that controls it. */
export class Connection {
  readonly socket: Socket;
  readonly #around: Surroundings;
  #holding: boolean;
  #unacknowledged = 0;
  #cancelKeepalive: Cancel | undefined;

  constructor(socket: Socket, around: Surroundings) {
    this.socket = socket;
    this.#around = around;
    this.#holding = around.firmware.holdsReports || around.faults.alwaysHolds === true;
    const framer = new Framer((type, id, bytes, start, end) =>
      this.#answer(type, id, framer.version, bytes.subarray(start, end)),
    );
    socket.on("data", (chunk: Buffer) => {
      try {
        if (!around.faults.silent) framer.push(chunk);
      } catch (error) {
        if (!(error instanceof Malformed)) throw error;
        socket.destroy();
      }
    });
    socket.on("close", () => this.#cancelKeepalive?.());
    this.#armKeepalive();
  }

  /** Whether reports and events can go out now. */
  get flowing(): boolean {
    const { socket } = this;
    const isBlocked = this.#holding || this.#around.faults.silent || socket.writableLength > LARGEST_BACKLOG;
    return socket.writable && !isBlocked;
  }

  write(bytes: Uint8Array): void {
    if (this.socket.writable && !this.#around.faults.silent) this.socket.write(bytes);
  }

  #answer(type: number, id: number, version: number, body: Buffer): void {
    const { faults, handled } = this.#around;
    const name = nameOf(Message, type) as MessageName;
    if (faults.ignore?.includes(name)) return;
    try {
      if (version !== VERSION) throw new Refusal(Status.UnsupportedVersion, "only LLRP 1.0.1 is supported");
      if (faults.unsupported?.includes(name)) throw new Refusal(Status.UnsupportedMessage, "not supported");
      checkGrammar(new Fields(type, body));
      if (faults.refuse?.[name]) throw new Refusal(Status.FieldError, faults.refuse[name]);
      this.#obey(new Fields(type, body), id);
    } catch (error) {
      const refusal = error instanceof Malformed ? new Refusal(Status.ParameterError, error.message) : error;
      if (!(refusal instanceof Refusal)) throw error;
      this.write(frame(replyTo(type, refusal), id));
      handled(name, refusal.message);
      return;
    }
    handled(name);
  }

  #obey(request: Fields, id: number): void {
    const { type } = request;
    if (type === Message.KEEPALIVE_ACK) this.#unacknowledged = 0;
    else if (type === Message.ENABLE_EVENTS_AND_REPORTS) this.#holding = false;
    else {
      const answer = this.#around.firmware.obey(request);
      this.write(frame(message(replyTypeOf(type), status(Status.Success), ...answer), id));
    }
    if (type === Message.SET_READER_CONFIG) this.#armKeepalive();
    if (type === Message.CLOSE_CONNECTION) this.socket.end();
  }

  #armKeepalive(): void {
    const { firmware, faults, clock } = this.#around;
    this.#cancelKeepalive?.();
    if (firmware.keepaliveMs === 0 || this.socket.destroyed) return;
    this.#cancelKeepalive = clock.after(firmware.keepaliveMs, () => {
      if (!faults.noKeepalives && !faults.silent) {
        if (this.#unacknowledged++ >= UNACKNOWLEDGED_KEEPALIVES) this.socket.destroy();
        this.write(frame(message(Message.KEEPALIVE), 0));
      }
      this.#armKeepalive();
    });
  }
}

function replyTo(request: number, refusal: Refusal): Outgoing {
  const isUnknown =
    refusal.status === Status.UnsupportedMessage || refusal.status === Status.UnsupportedVersion;
  const hasNoReply = request === Message.KEEPALIVE_ACK || request === Message.ENABLE_EVENTS_AND_REPORTS;
  const type = isUnknown || hasNoReply ? Message.ERROR_MESSAGE : replyTypeOf(request);
  return message(type, status(refusal.status, refusal.message));
}
