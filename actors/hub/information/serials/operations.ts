import * as v from "valibot";
import type { Operations } from "../../../kit/operations.ts";
import { about } from "../../../kit/settings.ts";
import { loanName, loanTerms } from "../../../printers/loan-format.ts";
import { pageOf, paging } from "../fields.ts";

const borrowing = v.strictObject({ gateway: about("Who gets the numbers.", loanName), ...loanTerms });
export type Borrowing = v.InferOutput<typeof borrowing>;

const loan = v.object({
  id: v.string(),
  gateway: v.string(),
  product: about("The identity URI up to its serial.", v.string()),
  first: v.string(),
  last: v.string(),
  time: v.string(),
});
export type SerialLoan = v.InferOutput<typeof loan>;

export const serialOperations = {
  listLoans: {
    method: "GET",
    path: "/api/serials",
    summary: "The ranges of serial numbers that were lent, oldest first",
    input: v.strictObject({ gateway: v.optional(loanName), ...paging }),
    output: pageOf(loan),
  },
  lendSerials: {
    method: "POST",
    path: "/api/serials",
    summary: "Lends serial numbers that were never lent before",
    input: borrowing,
    output: loan,
  },
} as const satisfies Operations;
