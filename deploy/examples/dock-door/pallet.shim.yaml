# For a trial without a reader: a pallet with a case comes in, and later goes out again.
#
#   readpoint shim llrp --listen 5084 --script pallet.shim.yaml
version: 1
tags:
  pallet-outside: { epc: "urn:epc:tag:sscc-96:2.0614141.0000000001", antenna: 1, rssi: -55 }
  kettles-outside: { epc: "urn:epc:tag:sgtin-96:2.0614141.812345.5", antenna: 1, rssi: -55 }
  pallet-inside: { epc: "urn:epc:tag:sscc-96:2.0614141.0000000001", antenna: 3, rssi: -55 }
  kettles-inside: { epc: "urn:epc:tag:sgtin-96:2.0614141.812345.5", antenna: 3, rssi: -55 }
steps:
  - { at: 1s, do: arrive pallet-outside kettles-outside }
  - { at: 3s, do: leave }
  - { at: 3s, do: arrive pallet-inside kettles-inside }
  - { at: 11s, do: leave }
  - { at: 11s, do: arrive pallet-outside kettles-outside }
  - { at: 14s, do: leave }
loop: 20s
