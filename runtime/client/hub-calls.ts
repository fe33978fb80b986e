// What the parts of the hub's client share.
import type { Page } from "../../actors/hub/information/fields.ts";
import type { InputOf, Operation, OutputOf, ParamsOf } from "../../actors/kit/operations.ts";
import { type CallOptions, Client } from "./client.ts";
import { httpTransport, type Target, type Transport } from "./transport.ts";

/** Fetches page after page as it is iterated, or all at once with `toArray`. */
export interface Results<Result> extends AsyncIterable<Result> {
  toArray(): Promise<Result[]>;
}

export class HubCalls {
  readonly options: CallOptions;
  readonly #transport: Transport;

  constructor(target: Target, options: CallOptions) {
    this.#transport = typeof target === "function" ? target : httpTransport(target);
    this.options = options;
  }

  /** `adapt` is for an exchange that is more than JSON both ways. It runs within the deadline. */
  call<Op extends Operation>(
    operation: Op,
    params: ParamsOf<Op>,
    input: InputOf<Op>,
    adapt = (request: Request, send: Transport): Promise<Response> => send(request),
  ): Promise<OutputOf<Op>> {
    return new Client((request) => adapt(request, this.#transport)).call(
      operation,
      params,
      input,
      this.options,
    );
  }

  pages<Result>(fetchPage: (after: string | undefined) => Promise<Page<Result>>): Results<Result> {
    async function* walk(): AsyncGenerator<Result> {
      let after: string | undefined;
      do {
        const { results, next } = await fetchPage(after);
        yield* results;
        after = next;
      } while (after !== undefined);
    }
    return {
      [Symbol.asyncIterator]: walk,
      async toArray() {
        const all: Result[] = [];
        for await (const result of walk()) all.push(result);
        return all;
      },
    };
  }
}
