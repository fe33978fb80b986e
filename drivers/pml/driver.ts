import type { ReaderDriver } from "../reader.ts";
import { reportSensor } from "./sightings.ts";
import { PmlStream } from "./stream.ts";

export interface PmlSettings {
  maxDocumentSize: number;
}

/** For devices and middleware that send PML Core documents and take no commands. */
export const pmlDriver: ReaderDriver<PmlSettings> = async ({ link, sink }, { maxDocumentSize }) => {
  const stream = new PmlStream(maxDocumentSize, {
    sensor: (sensor) => reportSensor(sensor, sink),
    noise: (reason) => sink.noise(reason),
  });
  link.onData((chunk) => stream.push(chunk));
  return { identity: {}, start: async () => {}, stop: async () => {} };
};
