import { type DeviceSelector, findDevices, pickDevice } from "../../actors/kit/devices.ts";
import type { EventType, WireEvent } from "../../actors/kit/events.ts";
import { readerOperations as operations } from "../../actors/readers/api/operations.ts";
import type * as api from "../../actors/readers/api/schemas.ts";
import { type CallOptions, Client } from "./client.ts";
import type { Target } from "./transport.ts";

/** By default an operation waits at most 15 s for its turn and runs for 15 s; the reader's answer says more. */
const TIMEOUT_MS = 35_000;

/** One reader of a gateway. Every failure is a `ReadpointError`; one that the gateway reports is an `ApiError`. */
export class ReaderClient {
  readonly name: string;
  readonly #client: Client;

  /** Sends nothing yet. To go by handle or group, use `find`. */
  constructor(target: Target, name: string, { timeout = TIMEOUT_MS }: Pick<CallOptions, "timeout"> = {}) {
    this.name = name;
    this.#client = new Client(target, { timeout });
  }

  /** The status of every reader, or of those that fit. */
  static async list(
    target: Target,
    selector: DeviceSelector = {},
    options?: CallOptions,
  ): Promise<api.ReaderStatus[]> {
    return findDevices(await new Client(target).call(operations.listReaders, {}, {}, options), selector);
  }

  /** The one reader that fits; without a selector, the gateway's only reader. */
  static async find(
    target: Target,
    selector: DeviceSelector = {},
    options?: CallOptions,
  ): Promise<ReaderClient> {
    const { name } = pickDevice(await ReaderClient.list(target, {}, options), selector, "reader");
    return new ReaderClient(target, name, options);
  }

  status(options?: CallOptions): Promise<api.ReaderStatus> {
    return this.#client.call(operations.getReader, this.#params, undefined, options);
  }

  start(options?: CallOptions): Promise<api.ReaderStatus> {
    return this.#client.call(operations.startReading, this.#params, undefined, options);
  }

  stop(options?: CallOptions): Promise<api.ReaderStatus> {
    return this.#client.call(operations.stopReading, this.#params, undefined, options);
  }

  /** The tags seen over a period from now. A stopped reader reads for that long. */
  scan(periodMs = 1000, options?: CallOptions): Promise<api.TagList> {
    return this.#client.call(operations.scan, this.#params, { periodMs }, this.#longer(periodMs, options));
  }

  lastList(options?: CallOptions): Promise<api.TagList | null> {
    return this.#client.call(operations.getLastList, this.#params, undefined, options);
  }

  /** Gets and clears the last list. If there is none, waits for one. */
  takeLastList(waitMs = 0, options?: CallOptions): Promise<api.TagList | null> {
    return this.#client.call(
      operations.takeLastList,
      this.#params,
      { waitMs },
      this.#longer(waitMs, options),
    );
  }

  /** Resolves once listening. Leave the loop, or fire `signal`, to end it. */
  async events<Type extends EventType = EventType>({
    types,
    ...options
  }: CallOptions & { types?: Type[] } = {}): Promise<
    AsyncGenerator<Extract<WireEvent, { type: Type }>, void>
  > {
    const query = { types: types?.join(",") };
    const events = await this.#client.listen(operations.listenToReader, this.#params, query, options);
    return events as AsyncGenerator<Extract<WireEvent, { type: Type }>, void>;
  }

  /** The words, in hex. */
  async readMemory(request: api.ReadMemory, options?: CallOptions): Promise<string> {
    return (await this.#client.call(operations.readMemory, this.#params, request, options)).data;
  }

  writeMemory(request: api.WriteMemory, options?: CallOptions): Promise<void> {
    return this.#client.call(operations.writeMemory, this.#params, request, options);
  }

  /** Resolves once the new EPC has been read back. */
  writeEpc(request: api.WriteEpc, options?: CallOptions): Promise<api.WrittenEpc> {
    return this.#client.call(operations.writeEpc, this.#params, request, options);
  }

  lock(request: api.LockTag, options?: CallOptions): Promise<void> {
    return this.#client.call(operations.lockTag, this.#params, request, options);
  }

  kill(request: api.KillTag, options?: CallOptions): Promise<void> {
    return this.#client.call(operations.killTag, this.#params, request, options);
  }

  readInputs(options?: CallOptions): Promise<api.PinLevel[]> {
    return this.#client.call(operations.readInputs, this.#params, undefined, options);
  }

  setOutput(pin: number, high: boolean, options?: CallOptions): Promise<void> {
    return this.#client.call(operations.setOutput, this.#params, { pin, high }, options);
  }

  get #params(): { name: string } {
    return { name: this.name };
  }

  #longer(ms: number, options: CallOptions | undefined): CallOptions {
    return { timeout: this.#client.timeout + ms, ...options };
  }
}
