// A label template: one ZPL format with {{placeholders}} in its field data.
import { quote, ReadpointError } from "../errors.ts";
import { type FieldRules, fieldData, literalBytes, rulesOf, valueBytes } from "./fields.ts";

export interface Template {
  /** Its placeholders, each once. */
  readonly names: readonly string[];
  /** The commands between `^XA` and `^XZ`, in ASCII. */
  render(lookUp: (name: string) => string): string;
}

interface Command {
  /** With its prefix, in capitals. */
  name: string;
  parameters: string;
  line: number;
}

/** The data of one field: the template's own bytes, and the names of placeholders. */
interface Data {
  command: string;
  pieces: (Buffer | string)[];
  rules: FieldRules;
}

const REFUSED: [commands: RegExp, why: string][] = [
  [/^\^X[AZ]/, "starts or ends a second format. Keep only the one that draws the label."],
  [
    /^.C[CDT]/,
    "changes the characters that mark commands, so data could not be kept in its field. Remove it.",
  ],
  [/^\^CI(?!28$)/, "chooses an encoding other than UTF-8. Remove it, or write ^CI28."],
  [/^\^PQ(?!0*1?(,|$))/, "prints several labels with one EPC. Remove it, and submit a job for each label."],
  [/^\^(DF|XF|FN)/, "belongs to a stored format, which cannot be checked. Put the whole label here."],
  [/^\^GF[BC]/, "holds a binary image. Export the image as ASCII (^GFA)."],
  [/^\^FE/, "would let data refer to other fields. Remove it, and use placeholders."],
  [
    /^\^(RF(?!W,[HA]?,(P$|\d*,\d*,3$))|R[STQ]|W[TF]|HV|JZ)/,
    "is part of encoding and checking the tag, which the gateway adds itself. Remove it.",
  ],
  [/^~(?!SD|TA|JS)/, "is a control command. Remove it; for a tilde in text, write ^FH^FD_7E."],
];

const COMMANDS = /[\^~][^^~]*|[^^~]+/g;
const PLACEHOLDER = /\{\{\s*([\p{L}_][\p{L}\p{N}_.-]{0,63})\s*\}\}/u;

/** Throws an `invalid` error that names the line of the first problem. */
export function compileTemplate(text: string): Template {
  const parts = fieldsOf(bodyOf(commandsOf(text))).flatMap(compileField);
  const pieces = parts.flatMap((part) => (typeof part === "string" ? [] : part.pieces));
  return {
    names: [...new Set(pieces.filter((piece) => typeof piece === "string"))],
    render: (lookUp) => parts.map((part) => (typeof part === "string" ? part : fill(part, lookUp))).join(""),
  };
}

function fill({ command, pieces, rules }: Data, lookUp: (name: string) => string): string {
  const bytes = pieces.map((piece) =>
    typeof piece === "string" ? valueBytes(piece, lookUp(piece), rules) : piece,
  );
  return fieldData(command, Buffer.concat(bytes));
}

function commandsOf(text: string): Command[] {
  const commands: Command[] = [];
  let line = 1;
  for (const [source] of text.matchAll(COMMANDS)) {
    // A printer skips line ends, even within a command's name.
    const joined = source.replace(/[\r\n]/g, "");
    const name = joined.slice(0, 3).toUpperCase();
    const parameters = isData(name) ? joined.slice(3) : joined.slice(3).trim();
    if (joined.trim() !== "" && name !== "^FX") commands.push({ name, parameters, line });
    line += source.split("\n").length - 1;
  }
  return commands;
}

function bodyOf(commands: Command[]): Command[] {
  const [first, last] = [commands[0], commands.at(-1)];
  if (!first || !last) throw new ReadpointError("invalid", "It is empty. Write a label from ^XA to ^XZ.");
  if (first.name !== "^XA") throw problem(first, "stands before ^XA. A template runs from ^XA to ^XZ.");
  if (last.name !== "^XZ") throw problem(last, "comes last. A template runs from ^XA to ^XZ.");
  const body = commands.slice(1, -1);
  for (const command of body) check(command);
  return body.filter(({ name }) => name !== "^PQ" && name !== "^CI");
}

function check(command: Command): void {
  const text = command.name + command.parameters;
  const [, why] = REFUSED.find(([commands]) => commands.test(text.toUpperCase())) ?? [];
  if (why) throw problem(command, why);
  if (isData(command.name)) return;
  if (text.includes("{{")) throw problem(command, "has a placeholder. Put those between ^FD and ^FS only.");
  if (!/^.[A-Z][A-Z\d@][ -}]*$/.test(text))
    throw problem(command, "is not a ZPL command. Check it for a slip.");
}

/** Each ends with its `^FS`, so that nothing of it carries over into what follows the body. */
function fieldsOf(body: Command[]): Command[][] {
  const fields: Command[][] = [];
  let open: Command[] = [];
  for (const command of body) {
    open.push(command);
    if (command.name !== "^FS") continue;
    fields.push(open);
    open = [];
  }
  return open.length > 0 ? [...fields, [...open, { name: "^FS", parameters: "", line: 0 }]] : fields;
}

function compileField(field: Command[]): (string | Data)[] {
  const [, second] = field.filter(({ name }) => isData(name));
  if (second) throw problem(second, "follows a field that was not ended. Put ^FS after that one.");
  const hex = field.find(({ name }) => name === "^FH");
  const indicator = hex && (hex.parameters[0] ?? "_");
  const rules: FieldRules = Object.assign(
    {},
    ...field.map(({ name, parameters }) => rulesOf(name, parameters)),
  );

  return field
    .filter(({ name }) => name !== "^FH")
    .map((command) => {
      if (!isData(command.name)) return command.name + command.parameters;
      const pieces = command.parameters.split(PLACEHOLDER).map((piece, index) => {
        if (index % 2 === 1) return piece;
        if (piece.includes("{{")) throw problem(command, "has a broken placeholder. Write one like {{lot}}.");
        return literalBytes(piece, indicator);
      });
      return { command: command.name, pieces, rules };
    });
}

function isData(name: string): boolean {
  return name === "^FD" || name === "^FV";
}

function problem({ name, parameters, line }: Command, what: string): ReadpointError {
  return new ReadpointError("invalid", `Line ${line}: ${quote(name + parameters)} ${what}`);
}
