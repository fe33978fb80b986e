^XA
^FO30,30^A0N,50^FD{{product}}^FS
^FO30,100^A0N,30^FDLot {{lot}}^FS
^FO30,140^A0N,30^FDNo. {{epc.serial}}^FS
^FO560,20^BQN,2,5^FDMA,{{epc.digitalLink}}^FS
^XZ
