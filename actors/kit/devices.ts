// How readers and printers are found. Servers and clients share it.
import * as v from "valibot";
import { quote, ReadpointError } from "../../drivers/errors.ts";
import { about } from "./settings.ts";

export interface Findable {
  name: string;
  groups: readonly string[];
  handle?: string;
}

/** Every device's `handle` setting. */
export const handleSetting = about(
  "A label of your own, such as an asset number, by which programs find the device whatever its name.",
  v.optional(v.pipe(v.string(), v.nonEmpty(), v.maxLength(200))),
);

/** The input of an operation that lists devices. */
export const deviceQuery = v.strictObject({
  name: about("Only the device of this name.", v.optional(v.string())),
  group: about("Only the devices in this group.", v.optional(v.string())),
  handle: about("Only the devices with this handle.", v.optional(v.string())),
});

export type DeviceQuery = v.InferOutput<typeof deviceQuery>;

/** A string is tried as a name, then as a handle, then as a group. */
export type DeviceSelector = string | DeviceQuery;

export function findDevices<Device extends Findable>(devices: Device[], selector: DeviceSelector): Device[] {
  if (typeof selector === "string") {
    const tries = [{ name: selector }, { handle: selector }, { group: selector }];
    return tries.map((query) => findDevices(devices, query)).find((found) => found.length > 0) ?? [];
  }
  const { name, group, handle } = selector;
  return devices.filter(
    (device) =>
      (name === undefined || device.name === name) &&
      (group === undefined || device.groups.includes(group)) &&
      (handle === undefined || device.handle === handle),
  );
}

/** The one device that fits. `noun` is such as "reader". */
export function pickDevice<Device extends Findable>(
  devices: Device[],
  selector: DeviceSelector,
  noun: string,
): Device {
  const [first, ...others] = findDevices(devices, selector);
  if (first && others.length === 0) return first;
  const wanted = describe(selector);
  if (first) {
    const found = names([first, ...others]);
    throw new ReadpointError("conflict", `There are several ${noun}s${wanted}: ${found}. Name one.`);
  }
  const remedy = devices.length > 0 ? `The ${noun}s are: ${names(devices)}.` : "Add one to the tree file.";
  throw new ReadpointError("not-found", `There is no ${noun}${wanted}. ${remedy}`);
}

function describe(selector: DeviceSelector): string {
  if (typeof selector === "string") return ` with the name, handle or group ${quote(selector)}`;
  const given = Object.entries(selector).filter(([, value]) => value !== undefined);
  return given.map(([key, value]) => ` with the ${key} ${quote(value)}`).join(" and");
}

const MOST_NAMED = 20;

function names(devices: Findable[]): string {
  const shown = devices.slice(0, MOST_NAMED).map(({ name }) => name);
  return [...shown, ...(devices.length > MOST_NAMED ? ["…"] : [])].join(", ");
}
