#!/usr/bin/env node
// Names every command. Each one's code is imported only when it is run.
import { Command, CommanderError } from "commander";
import { ReadpointError } from "../../drivers/errors.ts";

declare const READPOINT_VERSION: string;

const program = new Command("readpoint")
  .description("RFID middleware: supervised actors from the reader to an EPCIS repository")
  .version(READPOINT_VERSION)
  .showHelpAfterError("Add --help to see how to call it.")
  .exitOverride();

/** An action that passes the command's arguments and options to a module's default export. */
function lazily<Args extends unknown[]>(
  load: () => Promise<{ default: (...args: Args) => Promise<void> }>,
): (...args: Args) => Promise<void> {
  return async (...args) => (await load()).default(...args);
}

program
  .command("run")
  .description("run a gateway")
  .argument("<tree>", "the tree file")
  .action(lazily(() => import("./run.ts")));

program
  .command("check")
  .description("list every problem in a tree file, without running it")
  .argument("<file>", "the tree file")
  .option("--json", "print the result as JSON")
  .action(lazily(() => import("./check.ts")));

// A reader of our output that has seen enough, such as `head`, is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
  process.exit();
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else if (error instanceof ReadpointError) {
    console.error(error.message);
    process.exitCode = 1;
  } else {
    throw error;
  }
}
