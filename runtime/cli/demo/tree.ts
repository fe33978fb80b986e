/** The demo's tree file, given the addresses of its parts. */
export function treeText(at: Record<"door" | "desk" | "printer" | "broker", string>): string {
  return `version: 1
id: dock-1
http: { listen: "127.0.0.1:0" }
mqtt: { url: "${at.broker}" }
trust: [ops.pub]
actors:
  readers:
    type: supervisor
    children:
      door: { type: reader.llrp, at: "${at.door}", groups: [Dock Door 1] }
      desk: { type: reader.llrp, at: "${at.desk}" }
  # Other companies' tags go no further.
  ours:
    type: filter.epc
    from: [Dock Door 1, desk]
    include: ["urn:epc:idpat:sgtin:0614141.*.*", "urn:epc:idpat:sscc:0614141.*"]
  smooth: { type: filter.smoothing, from: [ours], lostAfter: 1s }
  changes: { type: filter.delta, from: [smooth] }
  received:
    type: epcis.capture
    from: [changes]
    bizStep: receiving
    readPoint: "urn:epc:id:sgln:0614141.00777.0"
    aggregate: { window: 500ms } # a pallet and the cases on it
  labels:
    type: printer.zpl
    at: "${at.printer}"
    templates:
      case: { zpl: "^XA^FO20,20^A0N,30^FD{{product}}, no. {{epc.serial}}^FS^XZ" }
    serials:
      widgets: "urn:epc:pat:sgtin-96:2.0614141.812346.[1-100000]"
  born: { type: epcis.capture, from: [labels], action: ADD, bizStep: commissioning }
`;
}
