// Simulated tags and antennas. The model is stated in docs/filters.md; no figure in it comes from hardware.
import direction from "../../../actors/filters/direction.ts";
import location from "../../../actors/filters/location.ts";
import { harness } from "../../../actors/kit/harness.ts";
import { serials, tag } from "./tags.ts";

const ROUND = 50;
const SENSITIVITY = -72;

/** `noise` and `shadow` are standard deviations in dB; `missed` and `stray` are chances per round and antenna. */
export const CONDITIONS = {
  fair: { noise: 2, shadow: 1, missed: 0.2, stray: 0.002 },
  poor: { noise: 4, shadow: 2, missed: 0.5, stray: 0.01 },
  harsh: { noise: 6, shadow: 4, missed: 0.8, stray: 0.03 },
};

function seeded(seed) {
  let state = seed;
  const uniform = (low = 0, high = 1) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return low + ((high - low) * (state + 0.5)) / 2 ** 32;
  };
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  return { uniform, normal };
}

/** Antennas stand along a line. A tag's `at(seconds)` is its position on that line in metres, if in range. */
async function play({ actor, antennas, tags, seconds, conditions, random, onRound }) {
  const { noise, shadow, missed, stray } = conditions;
  const shadows = tags.map(() => antennas.map(() => 0));
  const memory = Math.exp(-ROUND / 1000);
  for (let ms = 0; ms < seconds * 1000; ms += ROUND) {
    const reads = [];
    for (const [serial, { at }] of tags.entries()) {
      const position = at(ms / 1000);
      if (position === undefined) continue;
      for (const [index, place] of antennas.entries()) {
        // Shadowing drifts over about a second, so averaging does not remove it as it does noise.
        const shade = shadows[serial][index] * memory + random.normal() * shadow * Math.sqrt(1 - memory ** 2);
        shadows[serial][index] = shade;
        let rssi = -50 - 40 * Math.log10(Math.hypot(position - place, 1)) + shade + random.normal() * noise;
        if (random.uniform() < stray) rssi = random.uniform(-70, -50);
        else if (rssi < SENSITIVITY || random.uniform() < missed) continue;
        reads.push(tag(serial, { antenna: index + 1, rssi: Math.round(rssi) }));
      }
    }
    actor.send({ type: "reads", source: "door", reads });
    onRound(reads, ms / 1000);
    await actor.advance(ROUND);
  }
}

/** Of every five tags, two go in, two go out, and one comes up to the doorway and turns back. */
export async function simulateDoorway(conditions, seed, count) {
  const random = seeded(seed);
  const tags = Array.from({ length: count }, (_, serial) => {
    const speed = random.uniform(0.5, 2);
    const side = serial % 2 === 0 ? -1 : 1;
    const turns = serial % 5 === 4;
    const at = (seconds) => {
      const ahead = 4 - speed * seconds;
      const distance = turns ? 0.5 + Math.abs(ahead - 0.5) : ahead;
      return Math.abs(distance) <= 4 ? side * distance : undefined;
    };
    return {
      at,
      truth: turns ? "" : side < 0 ? "in" : "out",
      reported: "",
      first: undefined,
      last: undefined,
    };
  });
  const actor = harness(direction, { outside: ["door:1"], inside: ["door:2"] });
  const onRound = (reads) => {
    for (const [index, serial] of serials(reads).entries()) {
      tags[serial].first ??= reads[index].antenna;
      tags[serial].last = reads[index].antenna;
    }
  };
  await play({ actor, antennas: [-1, 1], tags, seconds: 19, conditions, random, onRound });
  for (const read of actor.take().flatMap(({ arrived, departed }) => [...arrived, ...departed])) {
    tags[serials([read])[0]].reported += read.props.direction;
  }
  const share = (test) => tags.filter(test).length / count;
  return {
    missed: share(({ truth, reported }) => truth !== "" && reported === ""),
    wrong: share(({ truth, reported }) => reported !== "" && reported !== truth),
    naive: share(({ truth, first, last }) => truth !== (first === last ? "" : first === 1 ? "in" : "out")),
  };
}

/** Three zones, 2 m apart. Each tag rests within 0.7 m of one antenna, and after 30 s is put near another. */
export async function simulateShelves(conditions, seed, count) {
  const random = seeded(seed);
  const antennas = [0, 2, 4];
  const tags = Array.from({ length: count }, (_, serial) => {
    const zones = [serial % 3, (serial + 1 + (serial % 2)) % 3];
    const spots = zones.map((zone) => antennas[zone] + random.uniform(-0.7, 0.7));
    return { at: (seconds) => spots[seconds < 30 ? 0 : 1], zones, zone: undefined, strongest: undefined };
  });
  const actor = harness(location, { zones: { 0: ["door:1"], 1: ["door:2"], 2: ["door:3"] } });
  const delays = [];
  let falseMoves = 0;
  let naiveMoves = 0;
  let misplaced = 0;
  const onRound = (reads, seconds) => {
    const truthOf = ({ zones }) => zones[seconds < 30 ? 0 : 1];
    for (const read of actor.take().flatMap(({ arrived }) => arrived)) {
      const subject = tags[serials([read])[0]];
      subject.zone = Number(read.props.zone);
      if (subject.zone !== truthOf(subject)) falseMoves++;
    }
    const weakestFirst = reads.toSorted((a, b) => a.rssi - b.rssi);
    const strongest = new Map(
      serials(weakestFirst).map((serial, at) => [serial, weakestFirst[at].antenna - 1]),
    );
    for (const [serial, subject] of tags.entries()) {
      const zone = strongest.get(serial) ?? subject.strongest;
      if (zone !== subject.strongest && zone !== truthOf(subject)) naiveMoves++;
      subject.strongest = zone;
      if (subject.zone !== truthOf(subject)) misplaced += ROUND / 1000;
      else if (seconds >= 30) delays[serial] ??= seconds - 30;
    }
  };
  await play({ actor, antennas, tags, seconds: 60, conditions, random, onRound });
  const seen = delays.filter((delay) => delay !== undefined).sort((a, b) => a - b);
  return {
    falseMoves: falseMoves / count,
    naiveMoves: naiveMoves / count,
    unseenMoves: 1 - seen.length / count,
    medianDelay: seen[seen.length >> 1],
    misplaced: misplaced / count / 60,
  };
}
