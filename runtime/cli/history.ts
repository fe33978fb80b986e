import { describeChanges, ORIGINS } from "../revisions/attempts.ts";
import * as model from "../revisions/model.ts";
import { understood } from "../revisions/remote-change.ts";
import { type BrokerFlags, withOperator } from "./broker-flags.ts";
import { printableLines } from "./terminal.ts";

export default async function history(flags: BrokerFlags & { to: string; json?: boolean }): Promise<void> {
  const answer = await withOperator(flags, (operator) => operator.ask(flags.to, "history"));
  const { running, attempts } = understood(model.history, answer);
  if (flags.json) return console.log(JSON.stringify({ gateway: flags.to, running, attempts }));

  const byWidth = Math.max(...attempts.map(({ by }) => by.length));
  const lines = attempts.map(({ time, revision, action, by, state, reason, changes }) => {
    const columns = [`${time.slice(0, 19)}Z`, revision.padEnd(16), action.padEnd(8), by.padEnd(byWidth)];
    const outcome = state.replace("Back", " back").padEnd(11);
    const detail = reason ?? (changes ? describeChanges(changes) : "");
    return [...columns, outcome, detail.replaceAll("\n", " ")].join("  ").trimEnd();
  });
  const head = `${flags.to} runs revision ${running.id}, ${ORIGINS[running.source]}.`;
  console.log(printableLines([head, ...lines].join("\n")));
}
