// What a ZPL printer sends. Replies have no common frame and no checksum, so each is known by its shape.

/** The answer to `~HS`. */
export interface HostStatus {
  kind: "status";
  paperOut: boolean;
  paused: boolean;
  labelLengthDots: number;
  formatsQueued: number;
  overTemperature: boolean;
  headOpen: boolean;
  ribbonOut: boolean;
  /** 0 rewind, 1 peel-off, 2 tear-off, 3 cutter, 4 applicator, and letters on some models. */
  printMode: string;
  /** In peel-off mode, a label that nobody has taken yet. */
  labelWaiting: boolean;
  labelsRemaining: number;
}

/** The answer to `~HQES`. */
export interface ErrorStatus {
  kind: "errors";
  errors: string[];
  errorMask: string;
}

/** The answer to `~HI`. */
export interface PrinterIdentity {
  model: string;
  firmware: string;
  dotsPerMm: number;
}

/** What `^HV` returns, given the header `NAME[` and the terminator `]`. Noise may lengthen the name. */
export interface FieldReply {
  kind: "field";
  name: string;
  value: string;
}

/** What follows each format once `~RVE` was sent. */
export interface EncodeResult {
  kind: "result";
  success: boolean;
  voided: number;
}

export type Reply =
  HostStatus | ErrorStatus | ({ kind: "identity" } & PrinterIdentity) | FieldReply | EncodeResult;

const ERROR_BITS = {
  mediaOut: 0x1,
  ribbonOut: 0x2,
  headOpen: 0x4,
  cutterFault: 0x8,
  headTooHot: 0x10,
  motorTooHot: 0x20,
  badHeadElement: 0x40,
  headNotDetected: 0x80,
  badFirmwareConfiguration: 0x100,
  thermistorOpen: 0x200,
  paused: 0x10000,
};

// Every repeat is bounded, so no reply is longer than LONGEST_REPLY and a scan takes linear time.
const SHAPES = new RegExp(
  [
    String.raw`(?<first>\d{3},[01],[01],\d{4,5},\d{3,4}(?:,[01]){3},\d{3}(?:,[01]){3})[\x03\r\n]`,
    String.raw`(?<second>\d{3},\d(?:,[01]){3},\w,\w,[01],\d{8},\d,\d{3})[\x03\r\n]`,
    String.raw`\x02(?<identity>[\w ./+-]{1,48},[\w .-]{1,32},\d{1,2}),\d{1,8} ?[KM]B[\w ,]{0,32}\x03`,
    String.raw`ERRORS: {1,32}[01] [\dA-Fa-f]{8} (?<mask>[\dA-Fa-f]{8})\s{1,64}WARNINGS:`,
    String.raw`(?<name>[A-Z\d]{1,24})\[(?<value>[\dA-Fa-f ]{0,256})\]`,
    String.raw`_(?<sign>[+-]),(?<voided>\d{1,3})_`,
  ].join("|"),
  "g",
);
const LONGEST_REPLY = 320;

/** Finds the replies in a stream of bytes, however it is cut up and whatever lies between them. */
export class ReplyParser {
  #text = "";
  /** The first string of an answer to `~HS`. The second completes it: the third holds only a password. */
  #first: string[] | undefined;

  /** How many bytes it holds. */
  get pending(): number {
    return this.#text.length;
  }

  push(chunk: Buffer): Reply[] {
    // A serial printer may put XON and XOFF anywhere.
    const text = this.#text + chunk.toString("latin1").replaceAll("\x11", "").replaceAll("\x13", "");
    const replies: Reply[] = [];
    let end = 0;
    for (const match of text.matchAll(SHAPES)) {
      end = match.index + match[0].length;
      const reply = this.#read(match.groups ?? {});
      if (reply) replies.push(reply);
    }
    this.#text = text.slice(Math.max(end, text.length - LONGEST_REPLY));
    return replies;
  }

  #read(parts: Partial<Record<string, string>>): Reply | undefined {
    const { first, second, identity, mask, name, value = "", sign, voided } = parts;
    if (name) return { kind: "field", name, value: value.replaceAll(" ", "").toUpperCase() };
    if (sign) return { kind: "result", success: sign === "+", voided: Number(voided) };
    if (mask) return errorStatus(mask);
    if (identity) {
      const [model = "", firmware = "", dotsPerMm] = identity.split(",");
      return { kind: "identity", model, firmware, dotsPerMm: Number(dotsPerMm) };
    }
    const earlier = this.#first;
    this.#first = first?.split(",");
    return earlier && second ? hostStatus(earlier, second.split(",")) : undefined;
  }
}

function hostStatus(first: string[], second: string[]): HostStatus {
  return {
    kind: "status",
    paperOut: first[1] === "1",
    paused: first[2] === "1",
    labelLengthDots: Number(first[3]),
    formatsQueued: Number(first[4]),
    overTemperature: first[11] === "1",
    headOpen: second[2] === "1",
    ribbonOut: second[3] === "1",
    printMode: second[5] ?? "",
    labelWaiting: second[7] === "1",
    labelsRemaining: Number(second[8]),
  };
}

function errorStatus(errorMask: string): ErrorStatus {
  const bits = Number.parseInt(errorMask, 16);
  const errors = Object.entries(ERROR_BITS).flatMap(([error, bit]) => (bits & bit ? [error] : []));
  if (errors.length === 0 && bits !== 0) errors.push(`error ${errorMask}`);
  return { kind: "errors", errors, errorMask };
}
