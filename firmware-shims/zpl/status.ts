// The status replies of a ZD421, as it words them.

/** What holds the printer up. It keeps the formats that it has, and goes on once all is clear. */
export interface Conditions {
  paperOut: boolean;
  ribbonOut: boolean;
  headOpen: boolean;
  paused: boolean;
  /** It answers nothing. */
  silent: boolean;
}

export const IDENTITY = framed("ZD421-300dpi,V93.21.38Z,12,8176KB");

export function hostStatus({ paperOut, paused, headOpen, ribbonOut }: Conditions, formats: number): string {
  const queued = String(formats).padStart(3, "0");
  return (
    framed(`030,${+paperOut},${+paused},0612,${queued},0,0,0,000,0,0,0`) +
    framed(`000,0,${+headOpen},${+ribbonOut},0,1,6,0,0000000${+(formats > 0)},1,000`) +
    framed("0000,0")
  );
}

export function errorStatus({ paperOut, ribbonOut, headOpen, paused }: Conditions): string {
  const mask = +paperOut | (+ribbonOut << 1) | (+headOpen << 2) | (+paused << 16);
  const errors = `${+(mask !== 0)} 00000000 ${mask.toString(16).padStart(8, "0")}`;
  return framed(
    `\r\n  PRINTER STATUS\r\n   ERRORS:         ${errors}\r\n   WARNINGS:       0 00000000 00000000\r\n`,
  );
}

function framed(text: string): string {
  return `\x02${text}\x03\r\n`;
}
