// Values that go into events. Each is checked here, so that no tree can make an invalid event.
import type * as v from "valibot";
import { invalid, quote } from "../../drivers/errors.ts";
import { isPlainUri } from "../../drivers/uri.ts";
import { parsed } from "../kit/settings.ts";
import { BIZ_STEPS, DISPOSITIONS } from "./vocabulary.ts";

const TRANSACTION_TYPES =
  "bol cert desadv inv pedigree po poc prodorder recadv rma testprd testres upevt".split(" ");
const PARTY_TYPES = ["location", "owning_party", "possessing_party"];

const SGLN = /^urn:epc:id:sgln:(?=[\d.]{13}\.)\d{6,12}\.\d{0,6}\.(?:[^%]|%..){1,20}$/;
const PGLN = /^urn:epc:id:pgln:(?=.{13}$)\d{6,12}\.\d{0,6}$/;

/** A place or a party. */
export const place = parsed((text) => {
  if (!isPlainUri(text)) {
    throw invalid(`${quote(text)} is not a URI. Write a place like urn:epc:id:sgln:0614141.00777.0.`);
  }
  if (/^urn:epc:id:sgln:/i.test(text) && !SGLN.test(text)) {
    throw invalid(
      `${quote(text)} is not an SGLN. Give company prefix and location, 12 digits together, then an extension: urn:epc:id:sgln:0614141.00777.0.`,
    );
  }
  if (/^urn:epc:id:pgln:/i.test(text) && !PGLN.test(text)) {
    throw invalid(
      `${quote(text)} is not a PGLN. Give company prefix and party, 12 digits together: urn:epc:id:pgln:0614141.00000.`,
    );
  }
  return text;
});

export const transactionId = parsed((text) => {
  if (isPlainUri(text)) return text;
  throw invalid(`${quote(text)} is not a URI. Write one like urn:epcglobal:cbv:bt:0614141000005:4711.`);
});

export const transactionPrefix = parsed((text) => {
  if (isPlainUri(`${text}x`)) return text;
  throw invalid(`${quote(text)} does not begin a URI. Write one like "urn:epcglobal:cbv:bt:0614141000005:".`);
});

/** The namespaces of the Core Business Vocabulary, which users' own values must stay out of. */
const CBV = /^(urn:epcglobal:cbv|https?:\/\/(ns|ref)\.gs1\.org\/cbv\/)/i;

/** A standard word in any of its spellings, which becomes the bare one, or a URI of the user's own. */
function term(what: string, words: readonly string[], prefix: string): v.GenericSchema<string, string> {
  const longForm = new RegExp(`${CBV.source}:?${prefix}[:-]`, "i");
  return parsed((text) => {
    const word = text.replace(longForm, "").toLowerCase().replace(/[ -]/g, "_");
    if (words.includes(word)) return word;
    if (isPlainUri(text) && !CBV.test(text)) return text;
    throw invalid(`${quote(text)} is not a ${what}. Use a URI of your own, or one of: ${words.join(", ")}.`);
  });
}

export const bizStep = term("business step", BIZ_STEPS, "bizstep");
export const disposition = term("disposition", DISPOSITIONS, "disp");
export const transactionType = term("type of business transaction", TRANSACTION_TYPES, "btt");
export const partyType = term("type of source or destination", PARTY_TYPES, "sdt");

export const action = parsed((text) => {
  if (/^(ADD|OBSERVE|DELETE)$/i.test(text)) return text.toUpperCase();
  throw invalid(`${quote(text)} is not an action. Use OBSERVE, ADD or DELETE.`);
});
