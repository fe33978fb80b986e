// Lenient reading that still overlooks nothing: whatever no reader asked for is reported at the end.
import { quote } from "../../../drivers/errors.ts";
import { closest, either, suggest } from "../../../drivers/suggest.ts";
import { childrenOf, textOf, type XmlElement } from "../../../drivers/xml/tree.ts";
import { type Findings, type Path, Place } from "../spec/problems.ts";
import { XSI } from "./namespaces.ts";

export interface Reading<Value> extends Findings {
  value: Value;
  /** The line of the element that a value came from, or of the nearest one around it. */
  lineOf(path: Path): number;
}

interface Document {
  root: XmlElement;
  lines: Map<string, number>;
}

const same = (a: string, b: string) => a.toLowerCase() === b.toLowerCase();
const TRUTH = new Map([
  ["true", true],
  ["1", true],
  ["false", false],
  ["0", false],
  ["", false],
]);

export function readDocument<Value>(root: XmlElement, read: (cursor: Cursor) => Value): Reading<Value> {
  const place = new Place();
  const lines = new Map<string, number>();
  const value = new Cursor(root, place, { root, lines }).read(read);
  const lineOf = (path: Path): number => lines.get(path.join()) ?? lineOf(path.slice(0, -1));
  return { value, ...place.findings, lineOf };
}

/** One element. Order, letter case and `extension` wrappers do not matter, and a nil element is absent. */
export class Cursor {
  readonly #element: XmlElement;
  readonly #place: Place;
  readonly #document: Document;
  readonly #children: XmlElement[];
  readonly #asked = { elements: [] as string[], attributes: [] as string[], text: false };

  constructor(element: XmlElement, place: Place, document: Document) {
    this.#element = element;
    this.#place = place;
    this.#document = document;
    this.#children = this.#unwrapped(element);
    document.lines.set(place.path.join(), element.line);
  }

  read<Value>(read: (cursor: Cursor) => Value): Value {
    const value = read(this);
    this.#reportLeftovers();
    return value;
  }

  refuse(message: string): undefined {
    return this.#place.refuse(message, this.#element.line);
  }

  text(): string {
    this.#asked.text = true;
    return textOf(this.#element).trim();
  }

  attribute(name: string): string | undefined {
    this.#asked.attributes.push(name);
    return Object.entries(this.#element.attributes).find(([key]) => same(key, name))?.[1];
  }

  /** An attribute, or else the element's text. False is absent, as in the JSON form. */
  flag(attribute?: string): true | undefined {
    const written = attribute ? (this.attribute(attribute) ?? "") : this.text();
    const truth = TRUTH.get(written.trim().toLowerCase());
    if (truth !== undefined) return truth || undefined;
    return this.refuse(`${attribute ?? this.#element.name} is ${quote(written)}. Write true or false.`);
  }

  choice<Choice extends string>(written: string, choices: readonly Choice[]): Choice | undefined {
    const choice = choices.find((each) => same(each, written.trim()));
    return choice ?? this.refuse(`<${this.#element.name}> is ${quote(written)}. Use ${either(choices)}.`);
  }

  optional<Value>(name: string, read: (cursor: Cursor) => Value, key = name): Value | undefined {
    const [first, second] = this.#named(name);
    if (second) this.#place.refuse(`<${name}> is given twice. Remove one.`, second.line);
    return first && this.#enter(first, [key], read);
  }

  required<Value>(name: string, read: (cursor: Cursor) => Value): Value | undefined {
    if (this.#named(name).length === 0) this.refuse(`<${this.#element.name}> has no <${name}>. Add one.`);
    return this.optional(name, read);
  }

  /** Every child of that name. `keys` lead to their list in the JSON form. */
  each<Value>(name: string, read: (cursor: Cursor, index: number) => Value, ...keys: Path): Value[] {
    return this.#named(name).map((child, index) =>
      this.#enter(child, [...keys, index], (item) => read(item, index)),
    );
  }

  list<Value>(
    wrapper: string,
    item: string,
    read: (cursor: Cursor, index: number) => Value,
    key = wrapper,
  ): Value[] {
    return this.optional(wrapper, (list) => list.each(item, read), key) ?? [];
  }

  #enter<Value>(child: XmlElement, keys: Path, read: (cursor: Cursor) => Value): Value {
    return new Cursor(child, this.#place.at(...keys), this.#document).read(read);
  }

  #named(name: string): XmlElement[] {
    this.#asked.elements.push(name);
    return this.#children.filter((child) => same(child.name, name));
  }

  #unwrapped(parent: XmlElement): XmlElement[] {
    return childrenOf<XmlElement>(parent).flatMap((child) => {
      const { name, namespace, attributes, line } = child;
      if (TRUTH.get(attributes[`{${XSI}}nil`] ?? "")) return [];
      if (
        namespace &&
        namespace !== this.#document.root.namespace &&
        !namespace.startsWith("urn:epcglobal:ale")
      ) {
        this.#place.warn(`The vendor extension ${quote(name)} of ${quote(namespace)} has no effect.`, line);
        return [];
      }
      if (!same(name, "extension")) return [child];
      this.#refuseText(child);
      return this.#unwrapped(child);
    });
  }

  #refuseText(element: XmlElement): void {
    const text = textOf(element).trim();
    if (text === "") return;
    this.#place.refuse(
      `<${element.name}> cannot hold the text ${quote(text)}. Move or remove it.`,
      element.line,
    );
  }

  #reportLeftovers(): void {
    const { name: parent, attributes, line } = this.#element;
    const asked = this.#asked;
    if (!asked.text) this.#refuseText(this.#element);
    for (const { name, line } of this.#children) {
      if (asked.elements.some((known) => same(known, name))) continue;
      const remedy = suggest(name, [...new Set(asked.elements)]);
      this.#place.refuse(`The element ${quote(name)} is not supported in <${parent}>. ${remedy}`, line);
    }
    for (const name of Object.keys(attributes)) {
      if (name.startsWith("{") || asked.attributes.some((known) => same(known, name))) continue;
      // The schema allows any attribute, but a slip of the pen must not pass for one.
      const meant = closest(name, asked.attributes);
      if (meant) this.refuse(`<${parent}> has no attribute ${quote(name)}. Did you mean ${quote(meant)}?`);
      else this.#place.warn(`The attribute ${quote(name)} of <${parent}> has no effect.`, line);
    }
  }
}
