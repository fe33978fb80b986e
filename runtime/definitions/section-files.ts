import { readPrefixIndex } from "../../drivers/epc/prefix-index.ts";
import type { PrefixIndex } from "../../drivers/epc/segments.ts";
import { ReadpointError } from "../../drivers/errors.ts";
import { readTrustedKey } from "../control/keys.ts";
import { readTlsFiles } from "../mqtt/tls.ts";
import type { Path } from "./problems.ts";
import type { Sections } from "./sections.ts";
import type { Valid } from "./validate.ts";

/** Reads every file that the sections name, and reports each unusable one at its line. */
export function readSectionFiles(
  { output: { trust, http, mqtt, epc }, report }: Valid<Sections>,
  resolve: (path: string) => string,
): { prefixIndex: PrefixIndex | undefined } {
  function attempt<Content>(
    path: Path,
    file: string | undefined,
    read: (file: string) => Content,
  ): Content | undefined {
    try {
      return file === undefined ? undefined : read(resolve(file));
    } catch (error) {
      if (!(error instanceof ReadpointError)) throw error;
      report({ path, message: error.message });
      return undefined;
    }
  }
  const pem = (role: "ca" | "cert" | "key") => (file: string) => readTlsFiles({ [role]: file }, resolve);

  for (const [index, key] of trust.entries()) attempt(["trust", index], key, readTrustedKey);
  for (const role of ["cert", "key"] as const) attempt(["http", "tls", role], http?.tls?.[role], pem(role));
  for (const role of ["ca", "cert", "key"] as const) attempt(["mqtt", role], mqtt?.[role], pem(role));
  return { prefixIndex: attempt(["epc", "prefixIndex"], epc.prefixIndex, readPrefixIndex) };
}
