import { ReadpointError } from "../../drivers/errors.ts";
import { applyCard } from "../appliance/apply-card.ts";
import { thisBoard } from "../appliance/board.ts";

export default async function apply(): Promise<void> {
  // It sets the host name and the network, which nobody wants on their own machine.
  if (process.env.RUNTIME_DIRECTORY !== "/run/readpoint-card") {
    throw new ReadpointError("forbidden", "Only the SD-card image runs this, as readpoint-card.service.");
  }
  for (const problem of await applyCard(thisBoard)) console.error(problem);
}
