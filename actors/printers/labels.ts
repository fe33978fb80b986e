// What a printer can print: its templates and ranges, and how a job chooses among them.
import { type DecodedEpc, decodeEpc, encodeEpc } from "../../drivers/epc/index.ts";
import { invalid, messageOf, quote } from "../../drivers/errors.ts";
import { readText } from "../../drivers/text.ts";
import { compileTemplate, type Template } from "../../drivers/zpl/template.ts";
import type { Host } from "../kit/host.ts";
import type { JobRequest, PrintJob } from "./model.ts";
import { hexOf, type SerialRange, split } from "./serial-range.ts";
import { MOST_TEMPLATE_BYTES, type PrinterSettings, type TemplateSource } from "./settings.ts";

/** What a job prints. */
export type Order = Pick<PrintJob, "id" | "template" | "data" | "serials" | "hex" | "epc">;

const PLAIN_LABEL = compileTemplate(
  "^XA^FO20,20^A0N,24,24^FD{{epc.id}}^FS^FO20,56^A0N,24,24^FD{{epc.hex}}^FS^XZ",
);

/** The placeholders that the gateway fills in. */
const BUILT_IN = new Map<string, (epc: DecodedEpc, order: Order) => string | null>([
  ["epc.hex", ({ hex }) => hex],
  ["epc.id", ({ id }) => id],
  ["epc.tag", ({ tag }) => tag],
  ["epc.serial", ({ hex, scheme }) => scheme && decodeURIComponent(split(hex).serial)],
  ["epc.digitalLink", ({ digitalLink }) => digitalLink],
  ["epc.elementString", ({ elementString }) => elementString],
  ["job.id", (_, { id }) => id],
]);

export function loadTemplate({ zpl, file }: TemplateSource, resolve: (path: string) => string): Template {
  if ((zpl === undefined) === (file === undefined)) throw invalid("Give a template as either zpl or file.");
  const text = zpl ?? readText(resolve(file ?? ""), MOST_TEMPLATE_BYTES);
  try {
    const template = compileTemplate(text);
    const stray = template.names.find((name) => /^(epc|job)(\.|$)/.test(name) && !BUILT_IN.has(name));
    if (stray) throw invalid(`{{${stray}}} is not known. Use one of: ${[...BUILT_IN.keys()].join(", ")}.`);
    // A field may be too long even without data.
    template.render(() => "");
    return template;
  } catch (error) {
    throw file === undefined ? error : invalid(`${file}: ${messageOf(error)}`);
  }
}

export class Labels {
  readonly ranges: ReadonlyMap<string, SerialRange>;
  readonly #templates: ReadonlyMap<string, Template>;

  constructor({ templates, serials, borrow }: PrinterSettings, host: Host) {
    this.ranges = new Map(
      Object.entries(serials).map(([name, range]) => [
        name,
        { ...range, borrowed: Object.hasOwn(borrow, name) },
      ]),
    );
    this.#templates = new Map(
      Object.entries(templates).map(([name, source]) => [name, loadTemplate(source, host.resolve)]),
    );
  }

  /** The values that each template needs. */
  describe(): Record<string, string[]> {
    return Object.fromEntries([...this.#templates].map(([name, template]) => [name, needs(template)]));
  }

  /** Fills in a request's defaults, and throws unless it would print. */
  order(id: string, request: JobRequest): Order {
    if (request.epc !== undefined && request.serials !== undefined) {
      throw invalid("The job names both an epc and serials. Leave one out.");
    }
    const hasTemplate = request.template !== undefined || this.#templates.size > 0;
    const order: Order = {
      id,
      ...(hasTemplate && { template: choose("template", this.#templates, request.template)[0] }),
      data: Object.fromEntries(
        Object.entries(request.data ?? {}).map(([name, value]) => [name, String(value)]),
      ),
    };
    if (request.epc !== undefined) {
      const hex = hexFrom(request.epc);
      this.render(order, hex);
      return { ...order, hex, epc: decodeEpc(hex).id };
    }
    if (this.ranges.size === 0) throw invalid("The printer has no serials, so give the job an epc.");
    const [serials, range] = choose("serials", this.ranges, request.serials);
    this.render(order, hexOf(range, range.last));
    return { ...order, serials };
  }

  range(name: string): SerialRange {
    return choose("serials", this.ranges, name)[1];
  }

  render(order: Order, hex: string): string {
    const { data, template: name } = order;
    const template = name === undefined ? PLAIN_LABEL : choose("template", this.#templates, name)[1];
    const needed = needs(template);
    const remedy = needed.length > 0 ? `Give exactly: ${needed.join(", ")}.` : "It takes no data.";
    const stray = Object.keys(data).find((key) => !needed.includes(key));
    if (stray !== undefined) throw invalid(`The label has no place for ${quote(stray)}. ${remedy}`);
    const missing = needed.find((key) => !Object.hasOwn(data, key));
    if (missing !== undefined) throw invalid(`The label needs a value for ${quote(missing)}. ${remedy}`);

    const epc = decodeEpc(hex);
    return template.render((key) => {
      const value = BUILT_IN.get(key)?.(epc, order) ?? data[key];
      if (value === undefined) throw invalid(`${epc.id} has no ${key}. Use another template.`);
      return value;
    });
  }
}

function needs({ names }: Template): string[] {
  return names.filter((name) => !BUILT_IN.has(name));
}

/** The one of that name or, without a name, the only one. */
function choose<Value>(
  field: "template" | "serials",
  choices: ReadonlyMap<string, Value>,
  given: string | undefined,
): [string, Value] {
  const name = given ?? (choices.size === 1 ? [...choices.keys()][0] : undefined);
  const value = name === undefined ? undefined : choices.get(name);
  if (name !== undefined && value !== undefined) return [name, value];
  const names = [...choices.keys()].slice(0, 20).join(", ") + (choices.size > 20 ? ", …" : "");
  const problem =
    given === undefined ? `The job names no ${field}.` : `The printer has no ${field} ${quote(given)}.`;
  throw invalid(`${problem} ${names ? `Name one of: ${names}.` : "Add it to the tree file."}`);
}

function hexFrom(epc: string): string {
  const [, digits] = /^(?:0x)?([\da-f]+)$/i.exec(epc.replace(/\s/g, "")) ?? [];
  const hex = digits?.toUpperCase() ?? encodeEpc(epc);
  if (hex.length % 4 === 0 && hex.length <= 124) return hex;
  throw invalid(`${quote(epc)} has ${hex.length} hex digits. An EPC has 4 to 124, in fours; most have 24.`);
}
