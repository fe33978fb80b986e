import type { Credentials } from "../../drivers/alien/login.ts";
import { END_OF_REPLY, NO_PROMPT } from "../../drivers/alien/protocol.ts";
import type { Link } from "../../drivers/link/link.ts";
import type { Firmware } from "./firmware.ts";

/** Misbehaviour on request. Set and clear these at any time. */
export interface AlienFaults {
  /** A pulled cable: the link stays open, and nothing passes either way. */
  silent?: boolean;
  /** Turns every login away, as if another client were connected. */
  busy?: boolean;
  /** Commands to turn down, by name, such as "RFLevel". */
  refuse?: string[];
  /** Commands to leave unanswered. */
  ignore?: string[];
}

export interface Surroundings {
  firmware: Firmware;
  faults: AlienFaults;
  /** Absent where there is no login. */
  credentials: Credentials | undefined;
  heard(command: string): void;
}

const LONGEST_LINE = 4096;
const PROMPT = "\r\nAlien>";

/** The reader's end of one link: the login, then a reply to each line. */
export function runConsole(link: Link, { firmware, faults, credentials, heard }: Surroundings): void {
  const say = (text: string, prompt = ""): void => {
    if (!faults.silent) link.write(Buffer.from(text + END_OF_REPLY + prompt, "latin1"));
  };
  let onLine = credentials ? takeUsername : takeCommand;

  function takeUsername(username: string): void {
    say("Password>");
    onLine = (password) => {
      const isRight = username === credentials?.username && password === credentials.password;
      onLine = isRight ? takeCommand : takeUsername;
      if (isRight) say("\r\n", PROMPT);
      else say("Error: Invalid Username and/or Password\r\n\r\nUsername>");
    };
  }

  function takeCommand(line: string): void {
    const command = line.replace(NO_PROMPT, "").trim();
    const [, name = "", value] = /^(?:[gs]et )?([^=?]*)(?:=(.*))?/is.exec(command) ?? [];
    heard(command);
    if (faults.ignore?.includes(name.trim())) return;
    const reply = faults.refuse?.includes(name.trim())
      ? "Error: Not supported."
      : firmware.obey(name.trim(), value?.trim());
    say(`${reply}\r\n`, line.startsWith(NO_PROMPT) ? "" : PROMPT);
  }

  if (credentials && faults.busy) {
    say("Busy. Please try again later.\r\n");
    onLine = () => {};
  } else if (credentials) say("*** readpoint shim ***\r\n\r\nUsername>");

  let unfinished = "";
  link.onData((chunk) => {
    if (faults.silent) return;
    const lines = (unfinished + chunk.toString("latin1")).split("\n");
    unfinished = (lines.pop() ?? "").slice(0, LONGEST_LINE);
    for (const line of lines) onLine(line.slice(0, LONGEST_LINE).replace(/\r$/, ""));
  });
}
