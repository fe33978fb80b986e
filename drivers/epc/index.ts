export { canonicalKey } from "./canonical.ts";
export { convertEpc, type EncodeOptions, type EpcNotation, encodeEpc } from "./convert.ts";
export { type DecodedEpc, type DecodeOptions, decodeEpc } from "./decode.ts";
export { identify, usePrefixIndex } from "./identify.ts";
export { compilePattern } from "./pattern.ts";
export { readPrefixIndex } from "./prefix-index.ts";
export type { PrefixIndex } from "./segments.ts";
