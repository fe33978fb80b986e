// The card's network.yaml, and what it becomes for systemd-networkd and wpa_supplicant.
import { pbkdf2Sync } from "node:crypto";
import { isIP } from "node:net";
import * as v from "valibot";
import { about, parsed, secret } from "../../actors/kit/settings.ts";
import { quote, ReadpointError } from "../../drivers/errors.ts";
import { readDocument } from "../definitions/document.ts";
import { Problems } from "../definitions/problems.ts";
import { validate } from "../definitions/validate.ts";
import type { Written } from "./card.ts";

function matching(test: (text: string) => boolean, what: string): v.GenericSchema<string> {
  return parsed((text) => {
    if (test(text)) return text;
    throw new ReadpointError("invalid", `${quote(text)} is not ${what}.`);
  });
}

function isAddress(text: string): boolean {
  return isIP(text) !== 0 && !text.includes("%");
}

function hasPrefixLength(text: string): boolean {
  const [, host = "", length] = /^(.*)\/([1-9]\d*)$/.exec(text) ?? [];
  return isAddress(host) && Number(length) <= (isIP(host) === 4 ? 32 : 128);
}

const ip = matching(isAddress, "an IP address. Write one like 192.168.1.1");
const host = matching(
  (text) => isAddress(text) || /^[a-z\d][a-z\d.-]{0,252}$/i.test(text),
  "a host. Write one like ntp.example.com or 192.168.1.1",
);
const few = (item: v.GenericSchema<string>) => v.optional(v.pipe(v.array(item), v.maxLength(8)), []);

const addressing = {
  address: about(
    "A fixed address with its prefix length, or dhcp.",
    v.optional(
      matching(
        (text) => /^dhcp$/i.test(text) || hasPrefixLength(text),
        "an address with a prefix length. Write one like 192.168.1.20/24, or dhcp",
      ),
      "dhcp",
    ),
  ),
  router: about("The default route.", v.optional(ip)),
  dns: about("Name servers.", few(ip)),
};

const wifi = v.strictObject({
  ssid: about(
    "The network's name.",
    matching((text) => text !== "" && Buffer.byteLength(text) <= 32, "a network's name, of 1 to 32 bytes"),
  ),
  password: about(
    "Its WPA2 password. Without one, the network is open.",
    v.optional(
      v.pipe(
        secret,
        v.check(
          (text) => isRawKey(text) || (Buffer.byteLength(text) >= 8 && Buffer.byteLength(text) <= 63),
          "A Wi-Fi password has 8 to 63 characters, or 64 hex digits.",
        ),
      ),
    ),
  ),
  country: about(
    "Where the gateway stands, which decides the channels that it may use.",
    matching((text) => /^[a-z]{2}$/i.test(text), "a country's code. Write two letters, like DE or US"),
  ),
  ...addressing,
});

const network = v.strictObject({
  version: about("The version of this file's format.", v.optional(v.literal(1), 1)),
  ethernet: about("The wired network.", v.optional(v.strictObject(addressing), {})),
  wifi: about("The wireless network.", v.optional(wifi)),
  ntp: about("Time servers.", few(host)),
});

export type Network = v.InferOutput<typeof network>;

/** With no file, or an empty one, Ethernet uses DHCP. */
export function parseNetwork(file: Written | undefined): Network {
  const problems = new Problems(file?.name ?? "");
  const document = readDocument(file?.text ?? "", {}, problems);
  if (document.kind === "empty") return v.parse(network, {});
  const valid = validate(network, document, [], problems);
  if (!valid || problems.count > 0) throw problems.toError();
  return valid.output;
}

/** Only addresses, host names and hex reach these files, so no value can add a line to them. */
export function renderNetwork({ ethernet, wifi, ntp }: Network): {
  ethernet: string;
  wifi?: string;
  supplicant?: string;
} {
  return {
    ethernet: renderLink("eth0", 100, ethernet, ntp),
    wifi: wifi && renderLink("wlan0", 600, wifi, ntp),
    supplicant: wifi && renderSupplicant(wifi),
  };
}

function renderLink(name: string, metric: number, link: Network["ethernet"], ntp: string[]): string {
  return lines([
    "[Match]",
    `Name=${name}`,
    "[Network]",
    /^dhcp$/i.test(link.address) ? "DHCP=ipv4" : `Address=${link.address}`,
    ...link.dns.map((server) => `DNS=${server}`),
    ...ntp.map((server) => `NTP=${server}`),
    "[DHCPv4]",
    // The default is made from the machine id, which a read-only system draws anew at each boot.
    "ClientIdentifier=mac",
    "UseDomains=yes",
    `RouteMetric=${metric}`,
    ...(link.router ? ["[Route]", `Gateway=${link.router}`, "GatewayOnLink=yes", `Metric=${metric}`] : []),
  ]);
}

function renderSupplicant({ ssid, password, country }: NonNullable<Network["wifi"]>): string {
  return lines([
    `country=${country.toUpperCase()}`,
    "network={",
    `ssid=${Buffer.from(ssid).toString("hex")}`,
    // This finds a hidden network too.
    "scan_ssid=1",
    password === undefined ? "key_mgmt=NONE" : `psk=${keyOf(password, ssid)}`,
    "}",
  ]);
}

function isRawKey(password: string): boolean {
  return /^[\da-f]{64}$/i.test(password);
}

/** IEEE 802.11's mapping from a pass-phrase to a key. */
function keyOf(password: string, ssid: string): string {
  return isRawKey(password) ? password : pbkdf2Sync(password, ssid, 4096, 32, "sha1").toString("hex");
}

function lines(each: string[]): string {
  return `${each.join("\n")}\n`;
}
