import { zebraIotDriver } from "../../drivers/iot/driver.ts";
import { defineIotReader } from "./iot/define-iot-reader.ts";

export default defineIotReader(
  "Reads the JSON events of Zebra's IoT Connector, by MQTT or webhook.",
  zebraIotDriver,
);
