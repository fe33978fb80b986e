// Settings whose values go into events. Each is checked here, so that no tree can make an invalid event.
import * as v from "valibot";
import { quote, ReadpointError } from "../../drivers/errors.ts";
import { about, integer, parsed } from "../kit/settings.ts";
import { BIZ_STEPS, DISPOSITIONS } from "./vocabulary.ts";

const MAX_URI_LENGTH = 1024;

// RFC 3986, without IPv6 hosts and user names.
const CHARACTER = String.raw`(?:[\w.~!$&'()*+,;=:@/?-]|%[\da-f]{2})`;
const AUTHORITY = String.raw`//[\w.~-]+(?::\d+)?(?=[/?#]|$)`;
const URI = new RegExp(
  String.raw`^[a-z][a-z\d+.-]*:(?:${AUTHORITY}|(?![/?#]|$))${CHARACTER}*(?:#${CHARACTER}*)?$`,
  "i",
);

function isUri(text: string): boolean {
  return text.length <= MAX_URI_LENGTH && URI.test(text);
}

const SGLN = /^urn:epc:id:sgln:(?=[\d.]{13}\.)\d{6,12}\.\d{0,6}\.(?:[^%]|%..){1,20}$/;

const place = parsed((text) => {
  if (!isUri(text)) {
    throw invalid(`${quote(text)} is not a URI. Write a place like urn:epc:id:sgln:0614141.00777.0.`);
  }
  if (/^urn:epc:id:sgln:/i.test(text) && !SGLN.test(text)) {
    throw invalid(
      `${quote(text)} is not an SGLN. Give company prefix and location, 12 digits together, then an extension: urn:epc:id:sgln:0614141.00777.0.`,
    );
  }
  return text;
});

/** The namespaces of the Core Business Vocabulary, which users' own values must stay out of. */
const CBV = /^(urn:epcglobal:cbv|https?:\/\/(ns|ref)\.gs1\.org\/cbv\/)/i;

/** A standard word in any of its spellings, which becomes the bare one, or a URI of the user's own. */
function term(what: string, words: readonly string[], prefix: string): v.GenericSchema<string, string> {
  const longForm = new RegExp(`${CBV.source}:?${prefix}[:-]`, "i");
  return parsed((text) => {
    const word = text.replace(longForm, "").toLowerCase().replace(/[ -]/g, "_");
    if (words.includes(word)) return word;
    if (isUri(text) && !CBV.test(text)) return text;
    throw invalid(`${quote(text)} is not a ${what}. Use a URI of your own, or one of: ${words.join(", ")}.`);
  });
}

const bizStep = term("business step", BIZ_STEPS, "bizstep");
const disposition = term("disposition", DISPOSITIONS, "disp");

const action = parsed((text) => {
  if (/^(ADD|OBSERVE|DELETE)$/i.test(text)) return text.toUpperCase();
  throw invalid(`${quote(text)} is not an action. Use OBSERVE, ADD or DELETE.`);
});

const meaning = {
  action: about(
    "OBSERVE for a sighting, ADD where objects are commissioned, DELETE where they cease to exist.",
    v.optional(action, "OBSERVE"),
  ),
  bizStep: about("The business step, such as receiving, or a URI of your own.", v.optional(bizStep)),
  disposition: about(
    "The state of the objects afterwards, such as in_progress, or a URI of your own.",
    v.optional(disposition),
  ),
  bizLocation: about("The URI of the place where the objects are afterwards.", v.optional(place)),
};

const departure = v.strictObject({
  ...meaning,
  bizStep: about("The business step of a departure.", v.optional(bizStep, "departing")),
});

export const captureSettings = v.strictObject({
  ...meaning,
  readPoint: about("The URI of the place where the tags are read.", v.optional(place)),
  // Even with the longest EPCs, 500 stay far below the limit on one event.
  maxEpcs: about(
    "The most EPCs that one event lists. With 1, each tag gets an event of its own.",
    v.optional(integer(1, 500), 500),
  ),
  departures: about(
    "Whether departures make events too: true, or their own action, bizStep, disposition and bizLocation.",
    v.optional(v.union([v.boolean(), departure]), false),
  ),
});

export type CaptureSettings = v.InferOutput<typeof captureSettings>;

/** What an event says about its objects. */
export type Meaning = Omit<CaptureSettings, "readPoint" | "maxEpcs" | "departures">;

export const PLAIN_DEPARTURE: Meaning = v.parse(departure, {});

function invalid(message: string): ReadpointError {
  return new ReadpointError("invalid", message);
}
