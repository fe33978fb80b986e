import { readPem } from "../../drivers/pem.ts";
import type { MqttSettings } from "./settings.ts";

type TlsFiles = Pick<MqttSettings, "ca" | "cert" | "key">;

/** The contents of the PEM files that the settings name. */
export function readTlsFiles({ ca, cert, key }: TlsFiles, resolve: (path: string) => string): TlsFiles {
  return {
    ca: ca && readPem(resolve(ca), "CERTIFICATE"),
    cert: cert && readPem(resolve(cert), "CERTIFICATE"),
    key: key && readPem(resolve(key), "PRIVATE KEY"),
  };
}
