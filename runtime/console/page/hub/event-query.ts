import type { Whereabouts } from "../../../../actors/hub/information/tracking/model.ts";
import { ask, call, path } from "../kit/api.ts";
import type { Entries } from "../kit/form.tsx";

/** The fields that the list shows. An event of a user's own type may lack any but the first two. */
export interface EpcisEvent {
  type: string;
  eventTime: string;
  action?: string;
  bizStep?: string;
  readPoint?: { id: string };
  parentID?: string;
  epcList?: string[];
  childEPCs?: string[];
  inputEPCList?: string[];
  outputEPCList?: string[];
  errorDeclaration?: object;
}

export interface EventPage {
  events: EpcisEvent[];
  /** The query of the page after it. */
  next?: string;
}

export async function queryOf({ item, type, bizStep, readPoint, from, before }: Entries): Promise<string> {
  const instant = (local?: string) => local && new Date(local).toISOString();
  const parameters = {
    MATCH_anyEPC: item && (await identityOf(item)),
    eventType: type,
    EQ_bizStep: bizStep,
    EQ_readPoint: readPoint,
    GE_eventTime: instant(from),
    LT_eventTime: instant(before),
    orderBy: "eventTime",
  };
  return Object.entries(parameters)
    .flatMap(([name, value]) => (value ? [path`${name}=${value}`] : []))
    .join("&");
}

/** EPCIS takes only URIs and patterns. The hub knows the URI of hex or a barcode. */
async function identityOf(item: string): Promise<string> {
  return /^urn:epc:idpat:/i.test(item) ? item : (await call<Whereabouts>(path`api/items/${item}`)).item;
}

export async function eventsOf(query: string): Promise<EventPage> {
  const response = await ask(`epcis/events?${query}`);
  const { epcisBody } = await response.json();
  const next = /<[^>?]*\?([^>]*)>; *rel="next"/.exec(response.headers.get("link") ?? "")?.[1];
  return { events: epcisBody.queryResults.resultsBody.eventList, next };
}

export function itemsIn({ parentID, epcList, childEPCs, inputEPCList, outputEPCList }: EpcisEvent): string[] {
  return [parentID, epcList, childEPCs, inputEPCList, outputEPCList].flatMap((items) => items ?? []);
}
