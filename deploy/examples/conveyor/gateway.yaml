# A conveyor with a photo-eye. Each box that breaks the beam must show one of our tags within 2 s.
# One that does is recorded. One that does not is pushed off the belt, and reported over MQTT.
# The eye is on the reader's input 1 and the pusher on its output 2. Shield the antenna,
# so that it sees only the box at the eye, and leave 3 s between boxes.
version: 1
id: belt-1
http: { listen: "127.0.0.1:8080" }
mqtt: { url: "mqtt://127.0.0.1:1883" }

actors:
  tunnel:
    type: reader.llrp
    at: "tcp://127.0.0.1:5084"

  gate:
    type: statechart
    from: [tunnel]
    initial: waiting
    on:
      # A power cut or a broken link may have left the pusher out.
      status:
        guard: { state: online }
        actions:
          - setOutput: { actor: tunnel, pin: 2, high: false }
    states:
      waiting:
        on:
          input:
            guard: { input: { pin: 1, high: true } }
            target: reading
      reading:
        on:
          read:
            guard: { tag: "urn:epc:idpat:sgtin:0614141.*.*" }
            actions: forward
            target: waiting
        after: { 2s: rejecting }
      rejecting:
        entry:
          - setOutput: { actor: tunnel, pin: 2, high: true }
          - emit: { name: rejected }
        exit:
          - setOutput: { actor: tunnel, pin: 2, high: false }
        after: { 500ms: waiting }

  # The gate lets one read of each box through. These two make an arrival of it.
  passing: { type: filter.smoothing, from: [gate], lostAfter: 2s }
  boxes: { type: filter.delta, from: [passing] }

  record:
    type: epcis.capture
    from: [boxes]
    readPoint: "urn:epc:id:sgln:0614141.00777.2"
    bizStep: inspecting

  # To readpoint/belt-1/events/rejects. Reports wait on disk while the broker is away.
  rejects:
    type: connector.mqtt
    from: [gate]
    events: [misc]
