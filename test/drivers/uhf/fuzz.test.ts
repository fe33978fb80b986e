import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { decodeChafon } from "../../../drivers/chafon/decode.ts";
import * as chafon from "../../../drivers/chafon/frames.ts";
import { decodeM100 } from "../../../drivers/m100/decode.ts";
import { encode, M100 } from "../../../drivers/m100/frames.ts";
import { decodeMercury } from "../../../drivers/mercury/decode.ts";
import * as mercury from "../../../drivers/mercury/frames.ts";
import { u16 } from "../../../drivers/uhf/bytes.ts";
import { Framer } from "../../../drivers/uhf/framer.ts";
import { tagCrc } from "../../../drivers/uhf/gen2.ts";
import { rigOf } from "./rig.ts";

const byte = fc.oneof(fc.nat(255), fc.nat(4), fc.constantFrom(0x08, 0x0c, 0x10, 0x1b, 0xaa, 0xbb, 0xff));
const bytes = (maxLength) => fc.array(byte, { maxLength, size: "max" });
const m100Frame = (kind, command, data) =>
  encode({ framing: "BB-7E", kind, command, parameters: Buffer.from(data) });

/** Frames with a good checksum around any content, which is what reaches a parser. */
const PROTOCOLS = {
  mercury: {
    framing: mercury.MERCURY.framing,
    decode: decodeMercury,
    replies: (data) =>
      [[], [0x10, 0, 0x1b, 0x0f, 0xff, 1], [0, 0, 0x1b, 1, 0], [0, 0, 0, 2, 0]].flatMap((start) =>
        [0x22, 0x29].map((op) => mercury.frame([op, 0, 0], [...start, ...data])),
      ),
    request: (op, data) => mercury.frame([op], data),
  },
  m100: {
    framing: M100.framing,
    decode: decodeM100,
    replies: (data) => [
      m100Frame(2, 0x22, data),
      m100Frame(2, 0x22, [0xc0, ...data, ...u16(tagCrc(Buffer.from(data)))]),
    ],
    request: (command, data) => m100Frame(0, command, data),
  },
  chafon: {
    framing: chafon.CHAFON.framing,
    decode: decodeChafon,
    replies: (data) =>
      [
        [0x01, 3],
        [0xee, 0],
        [0x21, 0],
      ].map((head) => chafon.frame(0, [...head, ...data])),
    request: (command, data) => chafon.frame(0, [command, ...data]),
  },
};

for (const [name, { framing, decode, replies, request }] of Object.entries(PROTOCOLS)) {
  test(`${name}: no noise makes the framer hold more than one frame`, () => {
    const framer = new Framer(
      framing,
      () => {},
      () => {},
    );
    const bounded = (chunk, quiet) => {
      framer.push(Buffer.from(chunk));
      if (quiet) framer.settle();
      assert.ok(framer.waiting < 520);
    };
    fc.assert(fc.property(bytes(600), fc.boolean(), bounded), { seed: 4, numRuns: 300 });
  });

  test(`${name}: no content of a good frame crashes the decoder or makes an empty tag`, () => {
    let tags = 0;
    const decodes = (data) => {
      for (const { hex } of decode(Buffer.concat(replies(data)))) {
        assert.match(hex, /^([0-9A-F]{2})+$/);
        tags++;
      }
    };
    fc.assert(fc.property(fc.oneof(bytes(8), bytes(60)), decodes), { seed: 4, numRuns: 2000 });
    assert.ok(tags > 50);
  });

  test(`${name}: no request crashes the shim`, async () => {
    const { firmware } = (await rigOf(name).connect()).shim;
    const survives = (data) => {
      for (let command = 0; command < 0xc0; command++) {
        firmware.reboot();
        Object.assign(firmware.state, { protocol: 5 });
        assert.doesNotThrow(() => firmware.receive(request(command, data)));
      }
    };
    fc.assert(fc.property(bytes(24), survives), { seed: 4, numRuns: 40 });
  });
}
