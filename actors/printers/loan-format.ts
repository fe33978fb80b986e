// What a gateway and the hub say to each other about serial numbers, as JSON.
import * as v from "valibot";
import { about, integer } from "../kit/settings.ts";

export const MOST_LENT_AT_ONCE = 1_000_000;
const LONGEST_MESSAGE = 4096;

export const loanName: v.GenericSchema<string> = v.pipe(
  v.string(),
  v.regex(/^[!-~]{1,100}$/, "use 1 to 100 ASCII characters, without spaces."),
);

export const loanTerms = {
  id: about("Your own name for this request. Asking again with it gives the same loan.", loanName),
  range: about(
    "What to lend from, like urn:epc:pat:sgtin-96:3.0614141.812345.[1-100000000].",
    v.pipe(v.string(), v.maxLength(400)),
  ),
  count: about("How many numbers. Fewer are lent if fewer are free in a row.", integer(1, MOST_LENT_AT_ONCE)),
};

const version = v.literal(1);
const serial = v.pipe(v.string(), v.regex(/^\d{1,40}$/));

export const loanRequest = v.object({ version, ...loanTerms });
export type LoanRequest = v.InferOutput<typeof loanRequest>;

export const loanAnswer = v.union([
  v.object({ version, id: loanName, product: v.string(), first: serial, last: serial }),
  v.object({ version, id: loanName, refused: v.string() }),
]);
export type LoanAnswer = v.InferOutput<typeof loanAnswer>;

/** `undefined` for whatever is not such a message. */
export function readMessage<Message>(
  schema: v.GenericSchema<unknown, Message>,
  payload: Buffer,
): Message | undefined {
  if (payload.length > LONGEST_MESSAGE) return undefined;
  try {
    return v.parse(schema, JSON.parse(payload.toString()));
  } catch {
    return undefined;
  }
}
