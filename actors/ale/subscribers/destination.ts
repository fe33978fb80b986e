// Notification URIs: what they mean, and where they may lead.
import { checkLiteral, type DestinationRule } from "../../../drivers/destinations.ts";
import { messageOf, quote, ReadpointError } from "../../../drivers/errors.ts";
import { parseHttpUrl } from "../../../drivers/http-post.ts";
import { parseAddress } from "../../../drivers/link/address.ts";
import { checkTemplate } from "../../connectors/topic-template.ts";
import { AleException } from "../exceptions.ts";
import type { AleSettings } from "../settings.ts";
import { fileWithin } from "./folder.ts";

export type Destination =
  | { scheme: "http"; url: URL }
  | { scheme: "tcp"; host: string; port: number }
  | { scheme: "file"; path: string }
  | { scheme: "mqtt"; topic: string; host: string; port: number | undefined };

/** Where a client's URIs may lead. */
export interface Reach {
  rule: DestinationRule;
  folder: string;
  broker: AleSettings["broker"];
}

const LONGEST_URI = 2048;

function refuse(remedy: string): never {
  throw new ReadpointError("invalid", remedy);
}

function orInvalidUri<Result>(uri: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    const reason = error instanceof URIError ? "Write a % itself as %25." : messageOf(error);
    throw new AleException("InvalidURI", `Reports cannot go to ${quote(uri)}. ${reason}`);
  }
}

/** Judges the spelling alone. */
export function parseDestination(uri: string): Destination {
  return orInvalidUri(uri, () => parse(uri.trim()));
}

/** Also judges whether a client may send reports there. A file's path comes back as the one to write to. */
export function destinationOf(uri: string, { rule, folder, broker }: Reach): Destination {
  const destination = parseDestination(uri);
  return orInvalidUri(uri, () => {
    if (destination.scheme === "file") return { ...destination, path: fileWithin(folder, destination.path) };
    if (destination.scheme === "mqtt") checkBroker(destination, broker);
    else checkLiteral(rule, destination.scheme === "http" ? destination.url.hostname : destination.host);
    return destination;
  });
}

function parse(uri: string): Destination {
  if (uri.length > LONGEST_URI || /\p{Control}/u.test(uri)) {
    refuse(`Use one line of at most ${LONGEST_URI} characters.`);
  }
  switch (/^\w+(?=:\/)/.exec(uri)?.[0].toLowerCase()) {
    case "http":
    case "https":
      return { scheme: "http", url: parseHttpUrl(uri) };
    case "tcp":
      return tcp(uri);
    case "file":
      return file(uri);
    case "mqtt":
      return mqtt(uri);
    default:
      return refuse("Start it with http://, https://, tcp://, file:// or mqtt://.");
  }
}

function tcp(uri: string): Destination {
  const address = parseAddress(uri);
  if (address.kind !== "tcp") refuse("Write tcp://HOST:PORT.");
  return { scheme: "tcp", host: address.host, port: address.port };
}

/** Not by the URL parser, which would resolve `..` unseen. */
function file(uri: string): Destination {
  const [, written] = /^file:(?:\/\/(?:localhost)?|(?!\/\/))(\/[^?#]*[^?#/])$/i.exec(uri) ?? [];
  if (!written) refuse("Name a file on this machine, as in file:///reports.xml.");
  const path = decodeURIComponent(written);
  if (/\p{Control}|\/\.\.(\/|$)/u.test(path)) refuse('Leave out ".." and control characters.');
  return { scheme: "file", path };
}

function mqtt(uri: string): Destination {
  const [, host, port, topic] =
    /^mqtt:\/\/(\[[\da-f:.]+\]|[\w.-]*)(?::(\d+))?\/([^?#]+)(?:\?qos=1)?$/i.exec(uri) ?? [];
  if (!topic)
    refuse("Write mqtt:///TOPIC. Reports go out at QoS 1, under the gateway's own login and client id.");
  return {
    scheme: "mqtt",
    topic: checkTemplate(decodeURIComponent(topic)),
    host: (host ?? "").replace(/^\[|\]$/g, "").toLowerCase(),
    port: port === undefined ? undefined : Number(port),
  };
}

function checkBroker(
  { host, port }: Extract<Destination, { scheme: "mqtt" }>,
  broker: Reach["broker"],
): void {
  if (!broker) refuse('The gateway has no broker. Add "mqtt" to its tree file.');
  if ((host === "" || host === broker.host.toLowerCase()) && (port ?? broker.port) === broker.port) return;
  refuse("The gateway publishes only to its own broker. Write mqtt:///TOPIC.");
}
