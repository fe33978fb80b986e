import { type Command, Option } from "commander";
import { BANKS, type Bank } from "../../drivers/tag-access.ts";
import { wholeNumber } from "./commands/declare.ts";

export interface TagFlags {
  tag?: string;
  accessPassword?: string;
  antenna?: number;
  bank?: Bank;
  offset?: number;
}

/** Adds the flags that name one tag, and a place in its memory. */
export function withTagFlags(command: Command): Command {
  return command
    .option("--tag <epc>", "the tag's whole EPC, as hex or a tag URI")
    .addOption(new Option("--access-password <hex>", "the tag's, 8 digits").env("READPOINT_ACCESS_PASSWORD"))
    .option("--antenna <number>", "reach the tag with this antenna (default: any)", wholeNumber)
    .addOption(new Option("--bank <name>", "the memory bank").choices(BANKS))
    .option("--offset <words>", "where in the bank, in 16-bit words (default: 0)", wholeNumber);
}
