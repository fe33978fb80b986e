import { impinjIotDriver } from "../../drivers/iot/driver.ts";
import { defineIotReader } from "./iot/define-iot-reader.ts";

export default defineIotReader(
  "Reads the JSON events of an Impinj R700, by MQTT or webhook.",
  impinjIotDriver,
);
