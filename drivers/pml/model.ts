// PML Core 1.0 as plain data.
import type { XmlNode } from "../xml/tree.ts";

export const CORE = "urn:autoid:specification:interchange:PMLCore:xml:schema:1";
export const IDENTIFIER = "urn:autoid:specification:universal:Identifier:xml:schema:1";

export const ID_ATTRIBUTES = ["schemeID", "schemeAgencyID", "schemeVersionID", "schemeURI"] as const;

/** An EPC, unless its attributes say otherwise. One without attributes is plain text. */
export type PmlId = string | ({ value: string } & { [Name in (typeof ID_ATTRIBUTES)[number]]?: string });

/** `binary` is hex. */
export type PmlData = { text: string } | { binary: string } | { xml: XmlNode };

export interface PmlSensor {
  id: PmlId;
  /** At least one. */
  observations: PmlObservation[];
}

export interface PmlObservation {
  id?: PmlId;
  /** Such as `2002-11-06T13:04:34-06:00`. The zone may be absent. Needed to build, though not to parse. */
  dateTime?: string;
  /** What brought the observation about. */
  command?: string;
  tags?: PmlTag[];
  data?: PmlData[];
}

export interface PmlTag {
  id: PmlId;
  data?: PmlData;
  /** Sensors on the tag. */
  sensors?: PmlSensor[];
}

export function idText(id: PmlId): string {
  return typeof id === "string" ? id : id.value;
}
