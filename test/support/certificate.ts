import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { scratch } from "./scratch.ts";

/** The files of a self-signed certificate and its key. Needs "openssl". */
export function certificate(name, host = "IP:127.0.0.1") {
  const [cert, key] = ["crt", "key"].map((suffix) => join(scratch(), `${name}.${suffix}`));
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2".split(" ");
  const names = ["-subj", `/CN=${name}`, "-addext", `subjectAltName=${host}`];
  execFileSync("openssl", [...request, ...names, "-out", cert, "-keyout", key], { stdio: "ignore" });
  return { cert, key };
}
