// Anybody who may read can list subscribers, so both ways in hide the passwords in their URIs.
import type { ReadingApi } from "../engine.ts";

function masked(uri: string): string {
  return uri.replace(/^(\s*\w+:\/\/[^/?#:]*:)[^/?#]*@/, "$1***@");
}

export async function listSubscribers(reading: ReadingApi, specName: string): Promise<string[]> {
  return (await reading.getSubscribers(specName)).map(masked);
}

/** Takes a URI as it was subscribed, or as it is listed. */
export async function unsubscribe(reading: ReadingApi, specName: string, uri: string): Promise<void> {
  const uris = await reading.getSubscribers(specName);
  const meant = uris.includes(uri) ? uri : uris.find((known) => masked(known) === uri);
  return reading.unsubscribe(specName, meant ?? uri);
}
