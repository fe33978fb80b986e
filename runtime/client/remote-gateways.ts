import * as v from "valibot";
import { type DeviceSelector, findDevices } from "../../actors/kit/devices.ts";
import type { PrinterInfo } from "../../actors/printers/model.ts";
import type { ReaderStatus } from "../../actors/readers/api/schemas.ts";
import { messageOf, quote, ReadpointError } from "../../drivers/errors.ts";
import { either } from "../../drivers/suggest.ts";
import { Refusal } from "../control/answers.ts";
import type { BrokerOptions } from "../control/broker-link.ts";
import { readSigningKey, type SigningKey } from "../control/keys.ts";
import type { Operator } from "../control/operator.ts";
import { TUNNEL_DEADLINE_MS, tunnelledResponse } from "../control/tunnel-format.ts";
import type { CallOptions } from "./client.ts";
import { PrinterClient } from "./printer-client.ts";
import { ReaderClient } from "./readers.ts";
import type { Target, Transport } from "./transport.ts";

interface Statuses {
  reader: ReaderStatus;
  printer: PrinterInfo;
}

const LISTS: {
  [Kind in DeviceKind]: (
    target: Target,
    all: DeviceSelector,
    options: CallOptions,
  ) => Promise<Statuses[Kind][]>;
} = { reader: ReaderClient.list, printer: PrinterClient.list };
const SEARCH_TIMEOUT_MS = 10_000;

export type DeviceKind = keyof Statuses;
/** A device's status, with the id of its gateway. */
export type Located<Kind extends DeviceKind> = Statuses[Kind] & { gateway: string };

/** The gateways behind one broker, as targets for the typed clients. */
export class RemoteGateways {
  readonly #operator: Operator;
  readonly #key: SigningKey | undefined;

  /** `key` names the private key's file. Without it, only what the `read` role may do gets through. */
  static async connect(broker: BrokerOptions, { key }: { key?: string } = {}): Promise<RemoteGateways> {
    const signingKey = key === undefined ? undefined : readSigningKey(key);
    const { Operator } = await import("../control/operator.ts");
    return new RemoteGateways(await Operator.connect(broker), signingKey);
  }

  private constructor(operator: Operator, key: SigningKey | undefined) {
    this.#operator = operator;
    this.#key = key;
  }

  /** Every gateway that the broker knows. */
  list(): Promise<{ id: string; state: "online" | "offline" }[]> {
    return this.#operator.fleet();
  }

  /** What to give a client in place of a URL. */
  target(gateway: string): Transport {
    return async (request) => {
      const { method, signal } = request;
      const { pathname, search } = new URL(request.url);
      const headers = Object.fromEntries(request.headers);
      const asked = { method, path: pathname + search, headers, body: (await request.text()) || undefined };
      const ask = (key?: SigningKey) =>
        this.#operator.ask(gateway, "api", asked, { key, signal, timeout: TUNNEL_DEADLINE_MS });
      const signIfNeeded = (error: unknown) => {
        if (this.#key && error instanceof Refusal && error.reason === "unsigned") return ask(this.#key);
        throw error;
      };
      // Reading unsigned saves a round trip, and works on a gateway that does not trust the key.
      const answer = await (method === "GET" ? ask().catch(signIfNeeded) : ask(this.#key));
      const { success, output } = v.safeParse(tunnelledResponse, answer);
      if (!success) throw new ReadpointError("unavailable", `The answer of ${gateway} is not readpoint's.`);
      return new Response(output.body || null, output);
    };
  }

  /** The devices that fit, on all gateways that are online. It fails if one of those does not answer. */
  async search<Kind extends DeviceKind>(kind: Kind, selector: DeviceSelector = {}): Promise<Located<Kind>[]> {
    const online = (await this.list()).filter(({ state }) => state === "online");
    const devicesOf = async (gateway: string) => {
      try {
        const devices = await LISTS[kind](this.target(gateway), {}, { timeout: SEARCH_TIMEOUT_MS });
        return devices.map((device) => ({ ...device, gateway }));
      } catch (cause) {
        const message = `${gateway} did not list its ${kind}s, so name the gateway that you mean. ${messageOf(cause)}`;
        throw new ReadpointError("unavailable", message, { cause });
      }
    };
    return findDevices((await Promise.all(online.map(({ id }) => devicesOf(id)))).flat(), selector);
  }

  /** The one device that fits. */
  async locate<Kind extends DeviceKind>(kind: Kind, selector: DeviceSelector = {}): Promise<Located<Kind>> {
    const found = await this.search(kind, selector);
    const [first] = found;
    if (first && found.length === 1) return first;
    const fitting = Object.keys(selector).length > 0 ? ` that fits ${quote(selector)}` : "";
    if (!first) throw new ReadpointError("not-found", `No gateway that is online has a ${kind}${fitting}.`);
    const candidates = either(found.map(({ name, gateway }) => `${name} on ${gateway}`));
    throw new ReadpointError(
      "conflict",
      `There is more than one ${kind}${fitting}: ${candidates}. Name one, and its gateway.`,
    );
  }

  close(): Promise<void> {
    return this.#operator.close();
  }
}
