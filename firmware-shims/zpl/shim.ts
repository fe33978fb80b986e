import { type Cancel, type Clock, systemClock } from "../../drivers/clock.ts";
import type { Link } from "../../drivers/link/link.ts";
import type { ShimPort } from "../serve/port.ts";
import { type Place, serve } from "../serve/serve.ts";
import { type Format, readFormat } from "./format.ts";
import { printLabel, type ShimLabel, type TagFault } from "./label.ts";
import { type Command, Scanner } from "./scanner.ts";
import { type Conditions, errorStatus, hostStatus, IDENTITY } from "./status.ts";

export type ZplShimOptions = Place & {
  /** How long a label takes: 10 ms unless given. */
  labelMs?: number;
  /** False for firmware that lacks `~RV`. */
  reportsResults?: boolean;
  /** False for firmware that leaves `~HS` unanswered while paper or ribbon is out or the head is open. */
  answersWhenFaulted?: boolean;
  /** Called as each label comes out, before the host hears of it. */
  onLabel?(label: ShimLabel): void;
  clock?: Clock;
};

/** What befalls one label. `unplug` prints it and tells nobody; `paperOut` strikes just before it. */
export type LabelFault = TagFault | "unplug" | "paperOut";

export interface ZplShim extends ShimPort {
  /** The last 100,000 labels that came out, voided ones too. */
  readonly labels: readonly ShimLabel[];
  /** How many formats it holds. */
  readonly queued: number;
  set(conditions: Partial<Conditions>): void;
  /** One fault for each of the next labels. */
  spoil(...faults: LabelFault[]): void;
}

const MOST_LABELS = 100_000;
const MOST_FORMATS = 999;
const MOST_COMMANDS = 100_000;

/** Stands in for a Zebra RFID printer. Like one, it keeps its formats, even half of one, when the host goes. */
export async function startZplShim(options: ZplShimOptions = {}): Promise<ZplShim> {
  const { labelMs = 10, reportsResults = true, answersWhenFaulted = true, clock = systemClock } = options;
  const conditions = { paperOut: false, ribbonOut: false, headOpen: false, paused: false, silent: false };
  const scanner = new Scanner();
  const labels: ShimLabel[] = [];
  const faults: LabelFault[] = [];
  const formats: (Format & { voided: number })[] = [];
  let partial: Command[] | undefined;
  let reporting = false;
  let blanksUsed = 0;
  let link: Link | undefined;
  let cancelLabel: Cancel | undefined;

  const port = await serve((opened) => {
    link = opened;
    opened.onData((chunk) => scanner.push(chunk).forEach(obey));
  }, options);

  function send(text: string): void {
    if (!conditions.silent) link?.write(Buffer.from(text, "latin1"));
  }

  function obey(command: Command): void {
    if (command.name.startsWith("~")) control(command.name + command.parameters.toUpperCase());
    else if (command.name === "^XA") partial ??= [];
    else if (command.name !== "^XZ") {
      if (partial && partial.length < MOST_COMMANDS) partial.push(command);
    } else {
      const format = readFormat(partial ?? []);
      partial = undefined;
      if (format.fields.length > 0 && formats.length < MOST_FORMATS) formats.push({ ...format, voided: 0 });
      feed();
    }
  }

  function control(command: string): void {
    const faulted = conditions.paperOut || conditions.ribbonOut || conditions.headOpen;
    if (command === "~HS" && (answersWhenFaulted || !faulted)) send(hostStatus(conditions, formats.length));
    if (command === "~HQES") send(errorStatus(conditions));
    if (command === "~HI") send(IDENTITY);
    if (command === "~RVE" || command === "~RVD") reporting = reportsResults && command === "~RVE";
    if (command === "~PP" || command === "~PS") set({ paused: command === "~PP" });
    if (command === "~JX" || command === "~JA") partial = undefined;
    if (command === "~JA") formats.length = 0;
  }

  function set(changes: Partial<Conditions>): void {
    Object.assign(conditions, changes);
    feed();
  }

  function feed(): void {
    if (formats.length > 0) cancelLabel ??= clock.after(labelMs, print);
  }

  function print(): void {
    cancelLabel = undefined;
    const [format] = formats;
    if (!format || Object.values(conditions).includes(true)) return;
    const fault = faults.shift();
    if (fault === "paperOut") {
      conditions.paperOut = true;
      return;
    }
    if (fault === "unplug") {
      link = undefined;
      void port.unplug();
    }
    const { label, echo } = printLabel(format, ++blanksUsed, fault === "unplug" ? undefined : fault);
    if (labels.push(label) > MOST_LABELS) labels.shift();
    options.onLabel?.(label);
    send(echo);
    if (label.voided ? ++format.voided >= format.tries : --format.quantity <= 0) {
      formats.shift();
      if (reporting) send(`_${label.voided ? "-" : "+"},${format.voided}_`);
    }
    feed();
  }

  return {
    ...port,
    labels,
    get queued() {
      return formats.length;
    },
    set,
    spoil: (...next) => void faults.push(...next),
    close() {
      cancelLabel?.();
      return port.close();
    },
  };
}
