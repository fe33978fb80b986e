import { isoTime } from "../../../../drivers/clock.ts";
import { quote } from "../../../../drivers/errors.ts";
import { parseRange, type Span } from "../../../printers/serial-range.ts";
import { definePart } from "../../store/part.ts";
import { insertRows, type Sql } from "../../store/sql.ts";
import type { Page, Paging } from "../fields.ts";
import { paged, Refusal, seqAfter } from "../rows.ts";
import type { Borrowing, SerialLoan } from "./operations.ts";

type Row = {
  seq: number;
  gateway: string;
  id: string;
  product: string;
  first_serial: string;
  last_serial: string;
  lent_at: number;
};

/** Serials outgrow 64 bits, so they are stored as text of one width, which sorts as numbers do. */
const padded = (serial: bigint | string): string => String(serial).padStart(40, "0");

export const serialLoans = definePart({
  tables: ({ sequenceKey, bytewiseText }) => `
    CREATE TABLE serial_loans (
      seq ${sequenceKey},
      gateway TEXT NOT NULL,
      id TEXT NOT NULL,
      product TEXT NOT NULL,
      first_serial ${bytewiseText} NOT NULL,
      last_serial ${bytewiseText} NOT NULL,
      lent_at BIGINT NOT NULL,
      UNIQUE (gateway, id),
      UNIQUE (product, first_serial)
    );`,

  methods: ({ database, clock, write }) => ({
    async lendSerials({ gateway, id, range, count }: Borrowing): Promise<SerialLoan> {
      const span = parseRange(range);
      // Writers take turns across all processes, so nobody lends between the look and the insert.
      return write(async (sql) => {
        const [earlier] = await sql.query<Row>("SELECT * FROM serial_loans WHERE gateway = ? AND id = ?", [
          gateway,
          id,
        ]);
        if (earlier) return repeated(loanOf(earlier), span);
        const free = await freeRun(sql, span);
        if (!free) throw new Refusal("exhausted", `All of ${quote(range)} is lent. Widen the range.`);
        const [first, end] = free;
        const wanted = first + BigInt(count) - 1n;
        const [top] = await sql.query<{ seq: number | null }>("SELECT MAX(seq) AS seq FROM serial_loans");
        const row: Row = {
          seq: (top?.seq ?? 0) + 1,
          gateway,
          id,
          product: span.product,
          first_serial: padded(first),
          last_serial: padded(wanted < end ? wanted : end),
          lent_at: Math.floor(clock.wall()),
        };
        await insertRows(sql, "serial_loans", [row]);
        return loanOf(row);
      });
    },

    async listLoans({ gateway, limit, after }: Paging & { gateway?: string }): Promise<Page<SerialLoan>> {
      const rows = await database.query<Row>(
        `SELECT * FROM serial_loans WHERE ${gateway ? "gateway = ? AND " : ""}seq > ? ORDER BY seq LIMIT ?`,
        [...(gateway ? [gateway] : []), seqAfter(after), limit + 1],
      );
      const page = paged(rows, limit, ({ seq }) => seq);
      return { ...page, results: page.results.map(loanOf) };
    },
  }),
});

function loanOf({ id, gateway, product, first_serial, last_serial, lent_at }: Row): SerialLoan {
  const [first, last] = [String(BigInt(first_serial)), String(BigInt(last_serial))];
  return { id, gateway, product, first, last, time: isoTime(lent_at) };
}

function repeated(loan: SerialLoan, { product, first, last }: Span): SerialLoan {
  const fits = BigInt(loan.first) >= BigInt(first) && BigInt(loan.last) <= BigInt(last);
  if (loan.product === product && fits) return loan;
  throw new Refusal(
    "exists",
    `The id ${quote(loan.id)} belongs to a loan from another range. Choose another.`,
  );
}

/** Unlent numbers in a row: those above the highest loan, or once that reaches the top, the highest gap. */
async function freeRun(sql: Sql, span: Span): Promise<[first: bigint, last: bigint] | undefined> {
  const lowest = BigInt(span.first);
  let end = BigInt(span.last);
  for (let limit = 1; end >= lowest; limit = 1000) {
    const below = await sql.query<Pick<Row, "first_serial" | "last_serial">>(
      `SELECT first_serial, last_serial FROM serial_loans WHERE product = ? AND first_serial <= ?
      ORDER BY first_serial DESC LIMIT ?`,
      [span.product, padded(end), limit],
    );
    if (below.length === 0) return [lowest, end];
    for (const { first_serial, last_serial } of below) {
      const above = BigInt(last_serial) + 1n;
      if (above <= end) return [above > lowest ? above : lowest, end];
      end = BigInt(first_serial) - 1n;
      if (end < lowest) break;
    }
  }
  return undefined;
}
