import type { Link, LinkAddress } from "../../drivers/link/link.ts";
import { type Condition, conditionOf } from "../../drivers/zpl/condition.ts";
import {
  type EncodeResult,
  type FieldReply,
  type PrinterIdentity,
  type Reply,
  ReplyParser,
} from "../../drivers/zpl/replies.ts";
import type { Host } from "../kit/host.ts";

export type ConnectionEvent =
  | { type: "condition"; condition: Condition }
  | { type: "identity"; identity: PrinterIdentity }
  | { type: "evidence"; reply: FieldReply | EncodeResult }
  | { type: "lost"; cause: string };

/** More than the tail that any reply leaves behind. */
const NOISE_BYTES = 48;

/** The link to a printer, with what it says as events. It can be opened again after it was closed. */
export class Connection {
  readonly #host: Host;
  readonly #at: LinkAddress;
  #abort = new AbortController();
  #link: Link | undefined;
  #parser = new ReplyParser();

  constructor(host: Host, at: LinkAddress) {
    this.#host = host;
    this.#at = at;
  }

  /** Bytes came that were no reply. */
  get noisy(): boolean {
    return this.#parser.pending > NOISE_BYTES;
  }

  async open(): Promise<void> {
    this.close();
    this.#abort = new AbortController();
    const { signal } = this.#abort;
    const link = await this.#host.openLink(this.#at, signal);
    signal.throwIfAborted();
    this.#link = link;
    this.#parser = new ReplyParser();
  }

  listen(tell: (event: ConnectionEvent) => void): void {
    const link = this.#link;
    link?.onData((chunk) => {
      for (const reply of this.#parser.push(chunk)) if (link === this.#link) tell(eventOf(reply));
    });
    link?.onClose(({ message }) => tell({ type: "lost", cause: message }));
  }

  send(commands: string): void {
    this.#link?.write(Buffer.from(commands, "latin1"));
  }

  close(): void {
    this.#link?.close();
    this.#link = undefined;
    this.#abort.abort();
  }
}

function eventOf(reply: Reply): ConnectionEvent {
  if (reply.kind === "field" || reply.kind === "result") return { type: "evidence", reply };
  if (reply.kind !== "identity") return { type: "condition", condition: conditionOf(reply) };
  const { kind, ...identity } = reply;
  return { type: kind, identity };
}
