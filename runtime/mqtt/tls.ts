import { quote, ReadpointError } from "../../drivers/errors.ts";
import { readText } from "../../drivers/text.ts";
import type { MqttSettings } from "./settings.ts";

const MAX_PEM_BYTES = 1024 * 1024;

type TlsFiles = Pick<MqttSettings, "ca" | "cert" | "key">;

/** The contents of the PEM files that the settings name. */
export function readTlsFiles({ ca, cert, key }: TlsFiles, resolve: (path: string) => string): TlsFiles {
  return {
    ca: ca && readPem(resolve(ca), "CERTIFICATE"),
    cert: cert && readPem(resolve(cert), "CERTIFICATE"),
    key: key && readPem(resolve(key), "PRIVATE KEY"),
  };
}

/** Node passes over a file that holds no certificate, and the failure would then be blamed on the broker. */
function readPem(path: string, label: string): string {
  const text = readText(path, MAX_PEM_BYTES);
  if (!text.includes(`${label}-----`)) {
    throw new ReadpointError("invalid", `${path} holds no ${quote(label)}. Name a file in PEM format.`);
  }
  if (/^(-----BEGIN |Proc-Type: 4,)ENCRYPTED/m.test(text)) {
    throw new ReadpointError("invalid", `${path} has a passphrase. Remove it with "openssl pkey".`);
  }
  return text;
}
