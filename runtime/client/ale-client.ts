import { aleOperations as operations } from "../../actors/ale/api/operations.ts";
import type { SpecStatus } from "../../actors/ale/engine.ts";
import type { ExceptionName } from "../../actors/ale/exceptions.ts";
import type { ECReports, ECSpec, LRSpec } from "../../actors/ale/model.ts";
import type { InputOf, Operation, OutputOf, ParamsOf } from "../../actors/kit/operations.ts";
import { type CallOptions, Client } from "./client.ts";
import { ApiError } from "./problems.ts";
import type { Target } from "./transport.ts";

/** An `ECSpec`, whose times may also be text such as `2s`. */
export type ECSpecInput = InputOf<typeof operations.defineSpec>;
export type LRSpecInput = InputOf<typeof operations.defineLogicalReader>;

/** One of the standard's exceptions. */
export class AleError extends ApiError {
  readonly exception: `${ExceptionName}Exception`;

  constructor({ code, message, status }: ApiError, exception: AleError["exception"]) {
    super(code, message, status, exception);
    this.exception = exception;
  }
}

class AleCalls extends Client {
  override async call<Op extends Operation>(
    operation: Op,
    params: ParamsOf<Op>,
    input: InputOf<Op>,
    options?: CallOptions,
  ): Promise<OutputOf<Op>> {
    try {
      return await super.call(operation, params, input, options);
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      const exception = error.failure ?? (error.code === "forbidden" ? "SecurityException" : undefined);
      throw exception ? new AleError(error, exception as AleError["exception"]) : error;
    }
  }
}

/** A gateway's ALE reading API, with the standard's method names. Every failure is a `ReadpointError`. */
export class AleClient {
  readonly logicalReaders: LogicalReadersClient;
  readonly #client: Client;

  /** Sends nothing yet. */
  constructor(target: Target, options?: Pick<CallOptions, "timeout">) {
    this.#client = new AleCalls(target, options);
    this.logicalReaders = new LogicalReadersClient(this.#client);
  }

  define(name: string, spec: ECSpecInput, options?: CallOptions): Promise<void> {
    return this.#client.call(operations.defineSpec, { name }, spec, options);
  }

  undefine(name: string, options?: CallOptions): Promise<void> {
    return this.#client.call(operations.undefineSpec, { name }, undefined, options);
  }

  getECSpec(name: string, options?: CallOptions): Promise<ECSpec> {
    return this.#client.call(operations.getSpec, { name }, undefined, options);
  }

  getECSpecNames(options?: CallOptions): Promise<string[]> {
    return this.#client.call(operations.listSpecs, {}, undefined, options);
  }

  subscribe(name: string, uri: string, options?: CallOptions): Promise<void> {
    return this.#client.call(operations.subscribeToSpec, { name }, { uri }, options);
  }

  unsubscribe(name: string, uri: string, options?: CallOptions): Promise<void> {
    return this.#client.call(operations.unsubscribeFromSpec, { name }, { uri }, options);
  }

  getSubscribers(name: string, options?: CallOptions): Promise<string[]> {
    return this.#client.call(operations.listSubscribers, { name }, undefined, options);
  }

  /** Waits for a cycle to end, so give a `timeout` that is longer than the cycle. */
  poll(name: string, options?: CallOptions): Promise<ECReports> {
    return this.#client.call(operations.pollSpec, { name }, undefined, options);
  }

  /** Like `poll`, for a spec that is not kept. */
  immediate(spec: ECSpecInput, options?: CallOptions): Promise<ECReports> {
    return this.#client.call(operations.runImmediate, {}, spec, options);
  }

  async getStandardVersion(options?: CallOptions): Promise<string> {
    return (await this.#client.call(operations.getAleVersions, {}, undefined, options)).standardVersion;
  }

  async getVendorVersion(options?: CallOptions): Promise<string> {
    return (await this.#client.call(operations.getAleVersions, {}, undefined, options)).vendorVersion;
  }

  /** Beyond the standard: the spec's state and its last report. */
  status(name: string, options?: CallOptions): Promise<SpecStatus> {
    return this.#client.call(operations.getSpecStatus, { name }, undefined, options);
  }
}

class LogicalReadersClient {
  readonly #client: Client;

  constructor(client: Client) {
    this.#client = client;
  }

  define(name: string, spec: LRSpecInput, options?: CallOptions): Promise<void> {
    return this.#client.call(operations.defineLogicalReader, { name }, spec, options);
  }

  update(name: string, spec: LRSpecInput, options?: CallOptions): Promise<void> {
    return this.#client.call(operations.updateLogicalReader, { name }, spec, options);
  }

  undefine(name: string, options?: CallOptions): Promise<void> {
    return this.#client.call(operations.undefineLogicalReader, { name }, undefined, options);
  }

  getLogicalReaderNames(options?: CallOptions): Promise<string[]> {
    return this.#client.call(operations.listLogicalReaders, {}, undefined, options);
  }

  getLRSpec(name: string, options?: CallOptions): Promise<LRSpec> {
    return this.#client.call(operations.getLogicalReader, { name }, undefined, options);
  }

  addReaders(name: string, readers: string[], options?: CallOptions): Promise<void> {
    return this.#client.call(operations.addMembers, { name }, { readers }, options);
  }

  setReaders(name: string, readers: string[], options?: CallOptions): Promise<void> {
    return this.#client.call(operations.setMembers, { name }, { readers }, options);
  }

  removeReaders(name: string, readers: string[], options?: CallOptions): Promise<void> {
    return this.#client.call(operations.removeMembers, { name }, { readers }, options);
  }

  setProperties(name: string, properties: LRSpec["properties"], options?: CallOptions): Promise<void> {
    return this.#client.call(operations.setReaderProperties, { name }, { properties }, options);
  }

  async getPropertyValue(name: string, property: string, options?: CallOptions): Promise<string | undefined> {
    return (await this.#client.call(operations.getReaderProperty, { name, property }, undefined, options))
      .value;
  }
}
