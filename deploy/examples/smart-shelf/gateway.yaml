# A smart shelf, with one antenna under each board. The hub learns which board an item was put on,
# and when it was taken. A shop's own program gets the same changes, with each product's name.
version: 1
id: shelf-1
http: { listen: "127.0.0.1:8080" }
mqtt: { url: "mqtt://127.0.0.1:1883" }

actors:
  shelf:
    type: reader.llrp
    at: "tcp://127.0.0.1:5084"

  # Each antenna also hears the next board, so the stronger signal decides.
  boards:
    type: filter.location
    from: [shelf]
    zones:
      top: ["shelf:1"]
      bottom: ["shelf:2"]
    # Long enough that a hand in the way takes nothing off the shelf.
    lostAfter: 5s

  # Tags that are not in the file, such as those in a customer's coat, go no further.
  stock:
    type: filter.annotate
    from: [boards]
    file: products.csv
    unlisted: drop

  record:
    type: epcis.capture
    from: [stock]
    readPoints:
      "shelf:1": "urn:epc:id:sgln:0614141.00888.1"
      "shelf:2": "urn:epc:id:sgln:0614141.00888.2"
    bizStep: stocking
    disposition: sellable_accessible
    departures: { bizStep: picking }

  # To readpoint/shelf-1/events/changes.
  changes:
    type: connector.mqtt
    from: [stock]
    events: [delta]
