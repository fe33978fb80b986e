// Declares `demo` and `run`; `commands/` declares the rest. A command's code is imported only when it is run.
import { Command, CommanderError } from "commander";
import { addChangeCommands } from "./commands/change.ts";
import { lazily } from "./commands/declare.ts";
import { addGatewayCommands } from "./commands/gateway.ts";
import { addHubCommands } from "./commands/hub.ts";
import { addTagCommands } from "./commands/tags.ts";
import { addWatchCommands } from "./commands/watch.ts";
import { reportFailure } from "./failure.ts";
import launch from "./launch.ts";

declare const READPOINT_VERSION: string;

const program = new Command("readpoint")
  .description("RFID middleware: supervised actors from the reader to an EPCIS repository")
  .version(READPOINT_VERSION)
  .showHelpAfterError("Add --help to see how to call it.")
  .exitOverride();

program
  .command("demo")
  .description("run a simulated dock door, a gateway, a broker and a hub on loopback")
  .option("--once", "end when the hub holds every tag sent")
  .action(lazily(() => import("./demo.ts")));

program.command("run").description("run a gateway").argument("<tree>", "the tree file").action(launch);

addGatewayCommands(program);
addTagCommands(program);
addWatchCommands(program);
addChangeCommands(program);
addHubCommands(program);

// A reader of our output that has seen enough, such as `head`, is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
  process.exit();
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else reportFailure(error);
}
