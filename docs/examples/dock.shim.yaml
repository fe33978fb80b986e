version: 1
tags:
  pallet: { epc: "urn:epc:tag:sscc-96:2.0614141.0000000001", antenna: 1, rssi: -48 }
  case: { epc: 3074257BF7194E4000000005, user: CAFE F00D, accessPassword: "11223344" }
steps:
  - { at: 1s, do: arrive pallet case }
  - { at: 4s, do: leave }
  - { at: 8s, do: unplug }
  - { at: 10s, do: plug }
loop: 20s
