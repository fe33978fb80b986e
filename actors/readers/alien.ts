import * as v from "valibot";
import { alienDriver } from "../../drivers/alien/driver.ts";
import { ALIEN_PORT, PRINTABLE } from "../../drivers/alien/protocol.ts";
import { about, integer, secret } from "../kit/settings.ts";
import { defineReader } from "./define-reader.ts";
import { periodBetween } from "./period-between.ts";

const MOST_ANTENNAS = 32;

// A check of our own, whose message does not repeat the value.
const oneLine = v.check(
  (text: string) => text.length >= 1 && text.length <= 80 && PRINTABLE.test(text),
  "Give 1 to 80 printable ASCII characters, on one line.",
);

export default defineReader({
  description: "Reads an Alien ALR reader, such as the 9650, 9900 or F800, through its text protocol.",
  address: { port: ALIEN_PORT, baud: 115_200 },
  can: ["read", "write"],
  settings: {
    username: about("The name to log in with.", v.optional(v.pipe(v.string(), oneLine), "alien")),
    password: about(
      "The password to log in with. The factory's, if left out.",
      v.optional(v.pipe(secret, oneLine), "password"),
    ),
    login: about(
      "Whether the reader asks for a login. If left out, it does on any link but a serial one.",
      v.optional(v.boolean()),
    ),
    antennas: about(
      "The antennas to read with, counted from 1: the port marked ANT 0 is 1. The reader's own, if left out.",
      v.optional(v.pipe(v.array(integer(1, MOST_ANTENNAS)), v.minLength(1), v.maxLength(MOST_ANTENNAS))),
    ),
    power: about(
      "Transmit power in dBm. The reader's own, if left out.",
      v.optional(v.pipe(v.number(), v.minValue(0), v.maxValue(40))),
    ),
    poll: about(
      "How often the list of what the reader found is fetched.",
      v.optional(periodBetween("10ms", "10s"), "250ms"),
    ),
  },
  driver: alienDriver,
});
