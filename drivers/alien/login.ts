import { ReadpointError } from "../errors.ts";
import type { Dialogue } from "./dialogue.ts";
import { ALIEN_PORT, lineOf } from "./protocol.ts";

export interface Credentials {
  username: string;
  password: string;
}

const NO_GREETING =
  `The device sent no Alien greeting. Check that this is the command port, usually ${ALIEN_PORT}. ` +
  "Behind a serial adapter, set login to false.";
const NO_ANSWER = "The reader did not answer the login. If this goes on, restart it.";

/** No message repeats the reader's words, as they may echo the password. */
export async function logIn(dialogue: Dialogue, { username, password }: Credentials): Promise<void> {
  const greeting = await dialogue.exchange(undefined, NO_GREETING);
  if (greeting.includes("later.")) {
    throw new ReadpointError(
      "device",
      "The reader already has a client, and takes only one. Close the other program.",
    );
  }
  // At a prompt, the credentials would be run as commands.
  if (/Alien ?>\s*$/.test(greeting)) return;
  for (const line of [lineOf(username, ""), lineOf(password, "")]) {
    const reply = await dialogue.exchange(line, NO_ANSWER);
    if (/Error:|Username>\s*$/i.test(reply)) {
      throw new ReadpointError("forbidden", "The reader refused the login. Check username and password.");
    }
  }
}
