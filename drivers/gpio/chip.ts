import { quote, ReadpointError } from "../errors.ts";
import {
  type Bias,
  type Dialect,
  dialectOf,
  type Edge,
  type LineInfo,
  parseChips,
  parseEdge,
  parseLines,
} from "./dialects.ts";
import type { Running, Tool, Tools } from "./tools.ts";

/** The chips behind the 40-pin header of the Pi 5, the Pi 4 and older ones. Their numbers vary with the kernel. */
const PI_LABELS = ["pinctrl-rp1", "pinctrl-bcm2711", "pinctrl-bcm2835"];

export interface ChipRequest {
  /** A label. A Pi's header, if left out. */
  chip?: string | undefined;
  /** Names or offsets. */
  lines: readonly (string | number)[];
}

/** Some lines of one GPIO chip. It never retries, and all that it holds ends with its tools' signal. */
export class Chip {
  label = "";
  pins: number[] = [];
  readonly #tools: Tools;
  readonly #lost: (cause: string) => void;
  readonly #dialect: Dialect;
  readonly #name: string;
  readonly #held = new Map<number, { high: boolean; running: Running }>();
  readonly #expected = new Set<Running>();

  /** `lost` hears of a tool that ended while it was watching or holding lines. */
  static async open(tools: Tools, request: ChipRequest, lost: (cause: string) => void): Promise<Chip> {
    const dialect = dialectOf(await tools.run("gpiodetect", ["--version"]));
    const { name, label } = pickChip(parseChips(await tools.run("gpiodetect", [])), request.chip);
    const chip = new Chip(tools, dialect, name, lost);
    const lines = await chip.#lines();
    chip.label = label;
    chip.pins = [...new Set(request.lines.map((wanted) => pickLine(lines, wanted, label)))];
    return chip;
  }

  private constructor(tools: Tools, dialect: Dialect, name: string, lost: (cause: string) => void) {
    this.#tools = tools;
    this.#dialect = dialect;
    this.#name = name;
    this.#lost = lost;
  }

  /** Tells each line's level and then every edge. A line has one owner, so it cannot be read while it is watched. */
  async watch(
    bias: Bias,
    level: (pin: number, high: boolean) => void,
    edge: (edge: Edge) => void,
  ): Promise<void> {
    const dialect = this.#dialect;
    const target = [...dialect.bias(bias), ...dialect.chip(this.#name), ...this.pins.map(String)];
    const read = () => this.#tools.run("gpioget", [...dialect.gpioget, ...target]);
    // A long wire takes a moment to follow a resistor that was only just switched on.
    if (bias !== "as-is") await read();
    const [output = ""] = await read();
    const values = output.trim().split(" ");
    if (values.length !== this.pins.length || values.some((value) => value !== "0" && value !== "1")) {
      throw new ReadpointError("device", `gpioget printed ${quote(output)} in place of the lines' levels.`);
    }
    const running = this.#tools.start("gpiomon", [...dialect.gpiomon, ...target], (text) => {
      const parsed = parseEdge(text);
      if (parsed && this.pins.includes(parsed.pin)) edge(parsed);
    });
    for (const [index, pin] of this.pins.entries()) level(pin, values[index] === "1");
    await this.#awaitHold("gpiomon", running, this.pins);
  }

  levelOf(pin: number): boolean | undefined {
    return this.#held.get(pin)?.high;
  }

  /** Each line has a process of its own, so that changing one does not let go of the others. */
  async hold(pin: number, high: boolean): Promise<void> {
    const before = this.#held.get(pin);
    if (before?.high === high) return;
    if (before) {
      this.#expected.delete(before.running);
      before.running.kill();
      await before.running.ended;
    }
    const { gpioset, chip } = this.#dialect;
    const running = this.#tools.start("gpioset", [...gpioset, ...chip(this.#name), `${pin}=${Number(high)}`]);
    await this.#awaitHold("gpioset", running, [pin]);
    this.#held.set(pin, { high, running });
  }

  /** Version 1 does not say when it has its lines, so the kernel is asked until it shows them as held. */
  async #awaitHold(tool: Tool, running: Running, pins: number[]): Promise<void> {
    let cause: string | undefined;
    void running.ended.then((end) => {
      cause = end.cause;
      if (this.#expected.delete(running)) this.#lost(cause);
    });
    for (;;) {
      const lines = await this.#lines();
      if (cause) throw new ReadpointError("device", cause);
      if (lines.every(({ pin, holder }) => holder === tool || !pins.includes(pin))) break;
    }
    this.#expected.add(running);
  }

  async #lines(): Promise<LineInfo[]> {
    return parseLines(await this.#tools.run("gpioinfo", this.#dialect.chip(this.#name)));
  }
}

function pickChip(chips: ReturnType<typeof parseChips>, wanted: string | undefined) {
  const found = chips.find(({ name, label }) =>
    wanted ? [label, name].includes(wanted) : PI_LABELS.includes(label),
  );
  if (found) return found;
  if (chips.length === 0) {
    throw new ReadpointError(
      "not-found",
      "No GPIO chip was found. Check that the gateway can see /dev/gpiochip*.",
    );
  }
  const problem = wanted ? `No GPIO chip has the label ${quote(wanted)}` : "No GPIO chip is a Pi's header";
  const labels = chips.map(({ label }) => label).join(", ");
  throw new ReadpointError("not-found", `${problem}. Set chip to one of ${labels}.`);
}

function pickLine(lines: LineInfo[], wanted: string | number, label: string): number {
  const text = String(wanted).toLowerCase();
  const line = lines.find(({ pin, name }) => String(pin) === text || name?.toLowerCase() === text);
  if (!line)
    throw new ReadpointError("not-found", `${label} has no line ${quote(wanted)}. gpioinfo lists its lines.`);
  if (line.holder === undefined) return line.pin;
  throw new ReadpointError(
    "conflict",
    `The line ${quote(wanted)} of ${label} is held by ${quote(line.holder)}. Free it, or use another.`,
  );
}
