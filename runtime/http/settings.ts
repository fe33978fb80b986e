import { BlockList, isIP, isIPv6 } from "node:net";
import * as v from "valibot";
import { about, parsed, secret } from "../../actors/kit/settings.ts";
import { quote, ReadpointError } from "../../drivers/errors.ts";

export interface ListenAddress {
  /** An IPv6 address has no brackets here. */
  host: string;
  port: number;
}

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet("127.0.0.0", 8);
LOOPBACK.addAddress("::1", "ipv6");

export function isLoopback(host: string): boolean {
  const version = isIP(host);
  if (version === 0) return host.toLowerCase() === "localhost";
  return LOOPBACK.check(host, version === 6 ? "ipv6" : "ipv4");
}

export function parseListen(text: string): ListenAddress {
  const [, bracketed, plain, port] = /^(?:(?:\[(.+)\]|([\w.-]*)):)?(\d{1,5})$/.exec(text.trim()) ?? [];
  if (port === undefined || Number(port) > 65_535 || (bracketed && !isIPv6(bracketed))) {
    throw new ReadpointError(
      "invalid",
      `${quote(text)} is not an address to listen on. Write one like 127.0.0.1:8080, with a port up to 65535.`,
    );
  }
  return { host: bracketed ?? (plain || "127.0.0.1"), port: Number(port) };
}

const listen = v.pipe(v.union([v.string(), v.number()]), v.transform(String), parsed(parseListen));

const token = v.pipe(
  secret,
  v.regex(
    /^[!-~]{1,512}$/,
    "A token is 1 to 512 ASCII characters, without spaces. Try: openssl rand -hex 24",
  ),
);

const grant = v.strictObject({
  token: about("What the client sends.", token),
  role: about("What it may do. Each role includes those before it.", v.picklist(["read", "write", "admin"])),
});

const tls = v.strictObject({
  cert: about("The PEM file with the certificate, followed by its chain.", v.string()),
  key: about("The PEM file with the private key, not encrypted.", v.string()),
});

/** The `http:` section of the tree file. */
export const httpSettings = v.pipe(
  v.strictObject({
    listen: about("Address and port. A port alone means loopback.", v.optional(listen, "127.0.0.1:8080")),
    token: about("The token with the admin role.", v.optional(token)),
    tokens: about("More tokens, each with a role.", v.optional(v.pipe(v.array(grant), v.maxLength(100)), [])),
    tls: about("Serves HTTPS instead of HTTP.", v.optional(tls)),
  }),
  v.forward(
    v.check(
      ({ listen, token, tokens }) => isLoopback(listen.host) || token !== undefined || tokens.length > 0,
      ({ input }) =>
        `${quote(input.listen.host)} can be reached from other machines, so it needs a token. Set one, or listen on 127.0.0.1.`,
    ),
    ["listen"],
  ),
);

export type HttpSettings = v.InferOutput<typeof httpSettings>;
