import { invalid, quote } from "./errors.ts";
import { readText } from "./text.ts";

export const LARGEST_PEM = 2 ** 20;

/** Node passes over a file that holds no certificate, and the failure would then be blamed on the peer. */
export function readPem(path: string, label: "CERTIFICATE" | "PRIVATE KEY"): string {
  const text = readText(path, LARGEST_PEM);
  if (!text.includes(`${label}-----`)) {
    throw invalid(`${path} holds no ${quote(label)}. Name a file in PEM format.`);
  }
  if (/^(-----BEGIN |Proc-Type: 4,)ENCRYPTED/m.test(text)) {
    throw invalid(`${path} has a passphrase. Remove it with "openssl pkey".`);
  }
  return text;
}
