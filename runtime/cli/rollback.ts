import type { ChangeFlags } from "./change-flags.ts";
import { changeStep, rollOut } from "./rollout.ts";

export default async function rollback(flags: ChangeFlags): Promise<void> {
  await rollOut(flags, changeStep(flags, { op: "rollback" }));
}
