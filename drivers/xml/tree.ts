/** An element as plain data. Prefixes are spelling, so they are not kept. */
export interface XmlNode {
  /** Without prefix. */
  name: string;
  /** Absent or empty for none. */
  namespace?: string;
  /** By name, or by `{namespace}name` where an attribute has one. Undefined ones are not written. */
  attributes?: Readonly<Record<string, string | undefined>>;
  /** Elements and text, in order. Undefined ones are not written. */
  children?: readonly (XmlNode | string | undefined)[];
}

/** An element that was read. */
export interface XmlElement extends XmlNode {
  namespace: string;
  attributes: Record<string, string | undefined>;
  children: (XmlElement | string)[];
  /** Where its start tag begins. */
  line: number;
}

/** The child elements, or those of one name in whatever namespace. */
export function childrenOf<Child extends XmlNode>(
  parent: { children?: readonly (Child | string | undefined)[] },
  name?: string,
): Child[] {
  return (parent.children ?? []).filter(
    (child): child is Child => typeof child === "object" && (name === undefined || child.name === name),
  );
}

/** The element's own text, blanks included. */
export function textOf({ children = [] }: XmlNode): string {
  return children.filter((child) => typeof child === "string").join("");
}
