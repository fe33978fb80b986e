# A dock door. What is carried in is recorded as received, what is carried out as shipped,
# and the cases that come in with a pallet's tag as being on that pallet.
# Antennas 1 and 2 face the lorry; 3 and 4 face the warehouse.
version: 1
id: dock-1
http: { listen: "127.0.0.1:8080" }
mqtt: { url: "mqtt://127.0.0.1:1883" }

actors:
  door:
    type: reader.llrp
    at: "tcp://127.0.0.1:5084"
    groups: [Dock Door 1]

  # Cases and pallets only, or a forklift's tag would be taken for part of its load.
  goods:
    type: filter.epc-type
    from: [door]
    schemes: [sgtin, sscc]

  # A tag that stands near the door, or turns back, makes no passage.
  passages:
    type: filter.direction
    from: [goods]
    outside: ["door:1", "door:2"]
    inside: ["door:3", "door:4"]

  record:
    type: epcis.capture
    from: [passages]
    readPoint: "urn:epc:id:sgln:0614141.00777.1"
    bizStep: receiving
    disposition: in_progress
    departures: { bizStep: shipping, disposition: in_transit }
    # Leave more than this between two pallets.
    aggregate: { window: 2s, action: OBSERVE }
