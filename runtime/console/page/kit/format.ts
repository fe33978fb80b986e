const numbers = new Intl.NumberFormat("en", { maximumFractionDigits: 1 });

export function figure(value: number): string {
  return numbers.format(Math.abs(value) < 10 ? value : Math.round(value));
}

export function counted(count: number, noun: string): string {
  return `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function bytes(count: number): string {
  const power = Math.min(3, Math.floor(Math.log2(Math.max(count, 1)) / 10));
  return `${figure(count / 1024 ** power)} ${["B", "KiB", "MiB", "GiB"][power]}`;
}

export function span(seconds: number): string {
  const whole = Math.max(0, Math.round(seconds));
  if (whole < 120) return `${whole} s`;
  if (whole < 7200) return `${Math.floor(whole / 60)} min`;
  return whole < 172_800 ? `${Math.floor(whole / 3600)} h` : `${Math.floor(whole / 86_400)} days`;
}

export function timeOfDay(time: string | number): string {
  return new Date(time).toLocaleTimeString("en-GB");
}

/** In the browser's zone. Swedish is the locale that writes dates as ISO 8601 does. */
export function moment(time: string | number): string {
  return new Date(time).toLocaleString("sv");
}

/** `connected.paperOut` as "connected › paper out". */
export function words(name: string): string {
  return name
    .replace(/([a-z])([A-Z])/g, (_, last: string, first: string) => `${last} ${first.toLowerCase()}`)
    .replaceAll(".", " › ")
    .replaceAll(",", ", ");
}

/** Without the part that all of its kind share. */
export function brief(uri: string): string {
  return uri.replace(
    /^(urn:epc:id:|urn:epc:(?=raw)|urn:epcglobal:cbv:\w+:|https:\/\/id\.gs1\.org(?=\/))/,
    "",
  );
}
