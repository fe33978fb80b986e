// A recording holds the answers to another host's questions too. So the shim answers for itself, and of the
// recording only what carries tags is played, with the noise in between.
import { setTimeout as pause } from "node:timers/promises";
import { decodeAlien } from "../drivers/alien/decode.ts";
import { decodeChafon } from "../drivers/chafon/decode.ts";
import { CHAFON } from "../drivers/chafon/frames.ts";
import { Command } from "../drivers/chafon/protocol.ts";
import { END_OF_MESSAGE } from "../drivers/iot/objects.ts";
import { isReport, recordedMessages } from "../drivers/llrp/recorded.ts";
import { isTag, M100 } from "../drivers/m100/frames.ts";
import { decodeMercury } from "../drivers/mercury/decode.ts";
import { MERCURY } from "../drivers/mercury/frames.ts";
import { isStreamed } from "../drivers/mercury/records.ts";
import type { Sighting } from "../drivers/reader.ts";
import { eachFrame, type Framing } from "../drivers/uhf/framer.ts";
import type { Shim } from "./shim.ts";

/** Bytes to send as they are, or a tag that was part of an answer, and must wait to be asked for. */
export type Cue = Buffer | Sighting;

const PIECE_BYTES = 64;
const CUES_PER_TICK = 10;
const TICK_MS = 10;
const REST_MS = 1000;

export function cuesOf(driver: string, recording: Buffer): Cue[] {
  switch (driver) {
    case "llrp":
      return [...recordedMessages(recording, () => {})].filter(isReport);
    case "mercury":
      return framed(MERCURY.framing, recording, (frame) =>
        isStreamed(MERCURY.parse(frame)) ? [frame] : decodeMercury(frame),
      );
    case "m100":
      return framed(M100.framing, recording, (frame) => (isTag(M100.parse(frame)) ? [frame] : []));
    case "chafon":
      return framed(CHAFON.framing, recording, (frame) =>
        CHAFON.parse(frame).command === Command.Pushed ? [frame] : decodeChafon(frame),
      );
    case "alien":
      return decodeAlien(recording);
    case "impinj-iot":
    case "zebra-iot":
      return String(recording)
        .split(END_OF_MESSAGE)
        .filter(Boolean)
        .map((message) => Buffer.from(message));
    default:
      return pieces(recording);
  }
}

/** Plays the cues round and round while a host reads. A recording holds no times, so the pace is even. */
export async function replay(shim: Shim, cues: readonly Cue[], signal: AbortSignal): Promise<void> {
  let next = 0;
  while (!signal.aborted) {
    const due = shim.isReading() ? cues.slice(next, next + CUES_PER_TICK) : [];
    for (const cue of due) {
      if (Buffer.isBuffer(cue)) shim.send(cue);
      else shim.report([cue]);
    }
    next += due.length;
    const isOver = next === cues.length;
    if (isOver) next = 0;
    await pause(isOver ? REST_MS : TICK_MS, undefined, { signal }).catch(() => {});
  }
}

function framed(framing: Framing, recording: Buffer, cuesIn: (frame: Buffer) => Cue[]): Cue[] {
  const cues: Cue[] = [];
  let done = 0;
  function receive(frame: Buffer): void {
    const start = recording.indexOf(frame, done);
    if (start > done) cues.push(recording.subarray(done, start));
    cues.push(...cuesIn(frame));
    done = start + frame.length;
  }
  eachFrame(framing, recording, receive, () => {});
  return done < recording.length ? [...cues, recording.subarray(done)] : cues;
}

/** The last line gets its end, or it would run into the first one of the next round. */
function pieces(recording: Buffer): Cue[] {
  const cues = Array.from({ length: Math.ceil(recording.length / PIECE_BYTES) }, (_, index) =>
    recording.subarray(index * PIECE_BYTES, (index + 1) * PIECE_BYTES),
  );
  return /[!-~]/.test(recording.subarray(-1).toString("latin1")) ? [...cues, Buffer.from("\r\n")] : cues;
}
