export const ALE = "urn:epcglobal:ale:xsd:1";
export const XSI = "http://www.w3.org/2001/XMLSchema-instance";

/** A document that holds an ECReports must declare these: statistics name their type as `ale:…`. */
export const PREFIXES = { ale: ALE, xsi: XSI } as const;
