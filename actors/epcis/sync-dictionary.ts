import { BIZ_STEPS, DISPOSITIONS } from "./vocabulary.ts";

const PLACE = '{"id":"urn:epc:id:sgln:';
const SCHEMES = ["gid", "gdti", "gsrn", "giai", "grai", "sscc", "sgtin"];

/**
 * What deflate may refer to before a batch's first byte, the likeliest last. Both ends must hold the very
 * same bytes, so a change here or in the vocabulary needs a new version of the batch format.
 */
export const DICTIONARY = Buffer.from(
  [
    '{"type":"TransformationEvent","inputEPCList":["outputEPCList":["{"type":"AssociationEvent",',
    '{"type":"TransactionEvent","quantityList":[{"epcClass":"urn:epc:class:lgtin:","quantity":,"uom":"',
    '"sourceList":[{"type":"owning_party","source":"urn:epc:id:pgln:"destinationList":[{"destination":"',
    '"sensorElementList":[{"sensorReport":[{"type":"Temperature","value":"ilmd":{"@context":',
    '"eventID":"urn:uuid:","eventTime":"","eventTimeZoneOffset":"+00:00","https://id.gs1.org/01/',
    '"},"bizTransactionList":[{"type":"po","bizTransaction":"urn:epcglobal:cbv:bt:"},{"type":"desadv",',
    '{"type":"AggregationEvent","action":"ADD","bizStep":"packing"},"parentID":"urn:epc:id:sscc:',
    '","childEPCs":["urn:epc:id:sgtin:',
    ...DISPOSITIONS.map((disposition) => `","disposition":"${disposition}","readPoint":${PLACE}`),
    ...["DELETE", "ADD"].map((action) => `{"type":"ObjectEvent","action":"${action}","bizStep":"`),
    ...BIZ_STEPS.map(
      (step) => `{"type":"ObjectEvent","action":"OBSERVE","bizStep":"${step}","readPoint":${PLACE}`,
    ),
    `{"type":"ObjectEvent","action":"OBSERVE","readPoint":${PLACE}"},"bizLocation":${PLACE}`,
    '{"type":"ObjectEvent","action":"OBSERVE","epcList":["urn:epc:id:sgtin:',
    '"},"epcList":["urn:epc:raw:96.x',
    ...SCHEMES.map((scheme) => `"},"epcList":["urn:epc:id:${scheme}:`),
    '","urn:epc:id:sgtin:"]}',
  ].join(""),
);
