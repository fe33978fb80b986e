import { join } from "node:path";
import { parseAllowed } from "../../drivers/destinations.ts";
import type { Host } from "../kit/host.ts";
import type { Engine } from "./engine.ts";
import { LogicalReaders } from "./readers/logical-readers.ts";
import type { AleSettings } from "./settings.ts";
import { Specs } from "./specs.ts";

export interface RunningEngine extends Engine {
  logicalReaders: LogicalReaders;
}

/** Spawns all that clients had defined before. */
export function startEngine(host: Host, settings: AleSettings): RunningEngine {
  const { allow, folder, broker } = settings;
  const reach = {
    rule: { allow: allow?.map(parseAllowed) },
    folder: host.resolve(folder ?? join(host.dataFolder, "ale")),
    broker,
  };
  const logicalReaders: LogicalReaders = new LogicalReaders(host, settings, {
    specNaming: (reader) => reading.specNaming(reader),
    refresh: () => reading.refresh(),
  });
  const reading = new Specs(host, settings, reach, logicalReaders);
  return { reading, logicalReaders, statusOf: (specName) => reading.statusOf(specName) };
}
