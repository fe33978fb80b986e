// Commands for tags and the devices that read or print them.
import { type Command, InvalidArgumentError, Option } from "commander";
import { withGatewayFlags } from "../gateway-flags.ts";
import { withTagFlags } from "../tag-flags.ts";
import { duration, lazily, listenAddress, wholeNumber } from "./declare.ts";

const READER = "its name, handle or group (default: the only one)";
const MOST_LABELS = 10_000;

/** Also takes an address as a shim prints it. */
const shimAddress = (text: string): string => listenAddress(text.replace(/^tcp:\/\//i, ""));

function assignments(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const cut = text.indexOf("=");
  if (cut < 1) throw new InvalidArgumentError("Write NAME=VALUE.");
  return { ...earlier, [text.slice(0, cut)]: text.slice(cut + 1) };
}

function labelCount(text: string): number {
  const count = wholeNumber(text);
  if (count < 1 || count > MOST_LABELS) throw new InvalidArgumentError(`Give 1 to ${MOST_LABELS}.`);
  return count;
}

export function addTagCommands(program: Command): void {
  const epc = program.command("epc").description("convert between a tag's hex and its URIs");

  epc
    .command("decode")
    .description("show the URIs of EPCs")
    .argument("[hex...]", "EPCs in hex; without any, one a line from standard input")
    .option("--json", "print one JSON object a line")
    .option("--prefix-index <file>", "the company prefixes of 64-bit EPCs, as XML, JSON or CSV")
    .action(lazily(() => import("../epc.ts")));

  epc
    .command("encode")
    .description("show the hex of EPC URIs, Digital Links or GS1 element strings")
    .argument("[uri...]", "what to encode; without any, one a line from standard input")
    .option("--scheme <name>", "such as sgtin-198 or sgtin+ (default: the first that fits)")
    .option("--filter <value>", "the filter value (default: that of a tag URI, or 0)", wholeNumber)
    .option("--company-prefix-length <digits>", "for a TDS 1.x scheme from a link or barcode", wholeNumber)
    .option("--prefix-index <file>", "the company prefixes of 64-bit EPCs, as XML, JSON or CSV")
    .option("--json", "print every notation, one JSON object a line")
    .action(lazily(() => import("../epc.ts")));

  program
    .command("decode")
    .description("turn bytes that a device sent into one JSON read a line")
    .argument("<driver>", "a reader's type, such as llrp, m100 or line")
    .argument("<file>", "the bytes, as they are or as hex text; - for standard input")
    .option("--format <name>", "for line: how a line spells its tag (default: hex)")
    .option("--pattern <text>", 'for line: a line with its fields in braces, such as "Tag {epc}"')
    .option("--company-prefix-length <digits>", "for gs1: name barcodes by URN", wholeNumber)
    .addOption(
      new Option("--input <kind>", "what the file holds, if it is misjudged").choices(["raw", "hex"]),
    )
    .option("--json", "changes nothing: the output is always JSON")
    .action(lazily(() => import("../decode.ts")));

  program
    .command("shim")
    .description("stand in for a device, and print the address to give a reader or printer as its at")
    .argument("<driver>", "a device's type, such as llrp, m100, line or zpl")
    .option("--listen <address>", "a TCP port, or HOST:PORT (default: a free port on 127.0.0.1)", shimAddress)
    .addOption(new Option("--pty [path]", "a pseudo-terminal instead; needs socat").conflicts("listen"))
    .addOption(
      new Option("--to <url>", "for IoT readers: a webhook, or mqtt://HOST/TOPIC").conflicts([
        "listen",
        "pty",
      ]),
    )
    .addOption(new Option("--secret <secret>", "the webhook's password").env("READPOINT_SECRET"))
    .option("--format <name>", "for line: how a line spells its tag (default: hex)")
    .option("--pattern <text>", 'for line: a line with its fields in braces, such as "Tag {epc}"')
    .option("--tags <tags...>", "the tags in view, as hex or URIs (default: five)")
    .addOption(new Option("--script <file>", "tags and faults over time, as YAML").conflicts("tags"))
    .addOption(new Option("--replay <file>", "bytes that a real device sent").conflicts(["tags", "script"]))
    .option("--json", "print the address as JSON")
    .addHelpText("after", "\nWhile it runs, type help for the orders that it takes.")
    .action(lazily(() => import("../shim.ts")));

  withTagFlags(withGatewayFlags(program.command("read")))
    .description("list the tags at a reader of a running gateway, or read one tag's memory")
    .argument("[reader]", READER)
    .option("--words <count>", "how much memory to read", wholeNumber)
    .addOption(new Option("--for <duration>", "how long to look for tags").default("1s").conflicts("tag"))
    .addOption(new Option("--status", "show the readers instead").conflicts(["tag", "for"]))
    .action(lazily(() => import("../read.ts")));

  withTagFlags(withGatewayFlags(program.command("write")))
    .description("write, lock or kill one tag, through a running gateway")
    .argument("[reader]", READER)
    .addOption(
      new Option("--epc <new>", "write this EPC, as hex or a URI").conflicts(["data", "bank", "offset"]),
    )
    .option("--scheme <name>", "for --epc, such as sgtin-198 (default: the first that fits)")
    .option("--filter <value>", "for --epc (default: that of a tag URI, or 0)", wholeNumber)
    .addOption(new Option("--data <hex>", "write these words to --bank").conflicts(["lock", "kill"]))
    .addOption(new Option("--lock <area=state...>", "such as epc=lock").conflicts(["epc", "kill", "bank"]))
    .addOption(new Option("--kill", "silence the tag for ever").conflicts(["epc", "bank"]))
    .addOption(new Option("--kill-password <hex>", "the tag's, 8 digits").env("READPOINT_KILL_PASSWORD"))
    .option("--confirm", "go ahead with what cannot be undone")
    .action(lazily(() => import("../write.ts")));

  withGatewayFlags(program.command("print"))
    .description("encode and print labels on a gateway's printer")
    .argument("[printer]", "its name, handle or group (default: the only printer)")
    .option("--template <name>", "the label's template (default: the only one)")
    .option("--set <name=value>", "a value for a placeholder; repeat it for each", assignments)
    .addOption(
      new Option("--epc <epc>", "the EPC to encode, as hex or a URI").conflicts(["serials", "count"]),
    )
    .option("--serials <name>", "the range to take serial numbers from (default: the only one)")
    .option("--id <id>", "your own job id, which makes it safe to run this again")
    .option("--count <labels>", "how many labels; their ids are ID-1, ID-2 and so on", labelCount)
    .option("--no-wait", "end once the jobs are queued")
    .addOption(
      new Option("--timeout <duration>", "how long to wait for each label")
        .argParser(duration)
        .default(60_000, "60s"),
    )
    .addOption(new Option("--jobs", "print nothing, and list the last 100 jobs").conflicts("cancel"))
    .option("--cancel <id>", "print nothing, and cancel a queued job")
    .action(lazily(() => import("../print.ts")));
}
