// GS1-EPC-Format and GS1-CBV-XML-Format, by which a client asks for other spellings than those captured.
import type { EpcisEvent } from "../events/schema.ts";
import { asDigitalLink, asUrn, asWebUri, holdsEpc, possibleCompanies, respelt } from "../events/spelling.ts";
import type { Repository } from "../store/repository.ts";

export type Companies = Pick<Repository, "knownCompanies">;

/** A request, or the headers of the one that made a subscription. */
type Asking = { req: { header(name: string): string | undefined } };

/** How to spell an EPC for this request, or undefined to leave it. `uris` lists all that will be spelt. */
export async function epcSpelling(context: Asking, repository: Companies, uris: () => string[]) {
  const format = context.req.header("GS1-EPC-Format");
  if (format === "Always_GS1_Digital_Link") return asDigitalLink;
  if (format !== "Always_EPC_URN") return undefined;
  const known = new Set(await repository.knownCompanies([...new Set(uris().flatMap(possibleCompanies))]));
  return (uri: string) => asUrn(uri, known);
}

export async function translated(context: Asking, repository: Companies, events: EpcisEvent[]) {
  const spell = await epcSpelling(context, repository, () => events.flatMap(epcsIn));
  const wantsWebUris = context.req.header("GS1-CBV-XML-Format") === "Always_Web_URI";
  if (!spell && !wantsWebUris) return events;
  function respell(text: string, path: string): string {
    if (spell && holdsEpc(path)) return spell(text);
    return wantsWebUris ? asWebUri(text, path) : text;
  }
  return events.map((event) => respelt(event, respell));
}

function epcsIn(event: EpcisEvent): string[] {
  const uris: string[] = [];
  respelt(event, (text, path) => {
    if (holdsEpc(path)) uris.push(text);
    return text;
  });
  return uris;
}
