# A print station. Each job gets the next serial number, which is written to the label's tag and read back.
# Only a label that passes is recorded as commissioned.
#
#   readpoint print --set product=Kettle --set lot=L-204
version: 1
id: pack-1
http: { listen: "127.0.0.1:8080" }
mqtt: { url: "mqtt://127.0.0.1:1883" }

actors:
  labels:
    type: printer.zpl
    at: "tcp://127.0.0.1:9100"
    templates:
      case: { file: case.zpl }
    # Give each station a range of its own.
    serials:
      kettles: "urn:epc:pat:sgtin-96:2.0614141.812345.[1-100000]"

  record:
    type: epcis.capture
    from: [labels]
    readPoint: "urn:epc:id:sgln:0614141.00777.3"
    action: ADD
    bizStep: commissioning
    disposition: active

  # How each job ended, the failed ones too. The data folder is writable on every kind of install.
  journal:
    type: connector.file
    from: [labels]
    events: [misc]
    path: data/jobs.jsonl
    rotateAt: 5MB
