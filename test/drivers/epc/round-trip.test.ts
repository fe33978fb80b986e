import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import {
  canonicalKey,
  compilePattern,
  convertEpc,
  decodeEpc,
  encodeEpc,
  identify,
} from "../../../drivers/epc/index.ts";
import { PLUS_SCHEMES } from "../../../drivers/epc/plus.ts";
import { SCHEMES } from "../../../drivers/epc/schemes.ts";
import { escapeField } from "../../../drivers/epc/urn.ts";

const check = (property, numRuns = 100) => fc.assert(property, { seed: 1, numRuns });

const DIGITS = "0123456789";
const CAPITALS = `${DIGITS}ABCDEFGHJKLMNPQRSTUVWXYZ`;
const of = (characters, minLength, maxLength = minLength) =>
  fc.string({ unit: fc.constantFrom(...characters), minLength, maxLength, size: "max" });
const digits = (count) => of(DIGITS, Math.max(count, 0));
const bits = (width) => fc.bigInt(0n, 2n ** BigInt(width) - 1n).map(String);
const ALPHABETS = [DIGITS, "09AF", "09af", "Az09-_", "AZ09-.:", `Az09!"%&'()*+,-./:;<=>?_`];
const text = (most) => fc.oneof(...ALPHABETS.map((characters) => of(characters, 1, most)));

/** By scheme: the fields after a company prefix of `n` digits. */
const AFTER_PREFIX = {
  "SGTIN-96": (n) => [digits(13 - n), bits(38)],
  "SGTIN-198": (n) => [digits(13 - n), text(20)],
  "SSCC-96": (n) => [digits(17 - n)],
  "SGLN-96": (n) => [digits(12 - n), bits(41)],
  "SGLN-195": (n) => [digits(12 - n), text(20)],
  "GRAI-96": (n) => [digits(12 - n), bits(38)],
  "GRAI-170": (n) => [digits(12 - n), text(16)],
  "GIAI-96": (n) => [bits([62, 58, 55, 52, 48, 45, 42][n - 6])],
  "GIAI-202": (n) => [text(30 - n)],
  "GSRN-96": (n) => [digits(17 - n)],
  "GSRNP-96": (n) => [digits(17 - n)],
  "GDTI-96": (n) => [digits(12 - n), bits(41)],
  "GDTI-113": (n) => [digits(12 - n), of(DIGITS, 1, 17)],
  "GDTI-174": (n) => [digits(12 - n), text(17)],
  "SGCN-96": (n) => [digits(12 - n), of(DIGITS, 1, 12)],
  "CPI-96": (n) => [fc.nat(10 ** (15 - n) - 1).map(String), bits(31)],
  "CPI-var": (n) => [of(`${CAPITALS}#-/`, 1, 30 - n), bits(39)],
  "ITIP-110": (n) => [digits(13 - n), digits(2), digits(2), bits(38)],
  "ITIP-212": (n) => [digits(13 - n), digits(2), digits(2), text(20)],
  "SGTIN-64": (n) => [digits(Math.min(13 - n, 6)).map((item) => item.padStart(13 - n, "0")), bits(25)],
  "SSCC-64": (n) => [digits(17 - n)],
  "SGLN-64": (n) => [digits(12 - n), bits(19)],
  "GRAI-64": (n) => [digits(12 - n), bits(19)],
  "GIAI-64": () => [bits(39)],
};
const WITHOUT_PREFIX = {
  "GID-96": [bits(28), bits(24), bits(36)],
  "USDOD-96": [of(CAPITALS, 5, 6), bits(36)],
  "USDOD-64": [of(CAPITALS, 5), bits(24)],
  "ADI-var": [of(CAPITALS, 5, 6), of(`${CAPITALS}-/`, 0, 32), fc.stringMatching(/^#?[A-Z0-9/-]{1,29}$/)],
};

const fieldsOf = (name) =>
  WITHOUT_PREFIX[name]
    ? fc.tuple(...WITHOUT_PREFIX[name])
    : fc.integer({ min: 6, max: 12 }).chain((n) => fc.tuple(digits(n), ...AFTER_PREFIX[name](n)));
const uriOf = (kind, fields) => `urn:epc:id:${kind}:${fields.map(escapeField).join(".")}`;

for (const { name, kind, filterBits } of SCHEMES) {
  test(`${name} comes back through every notation`, () => {
    check(
      fc.property(fieldsOf(name), fc.nat(2 ** filterBits - 1), fc.nat(16383), (fields, filter, index) => {
        const id = uriOf(kind, fields);
        const prefixes = new Map([[index, fields[0]]]);
        const hex = encodeEpc(id, { scheme: name, filter, prefixes });
        const decoded = decodeEpc(hex, { prefixes });
        assert.deepEqual([decoded.id, decoded.scheme, decoded.filter ?? 0], [id, name, filter]);
        assert.equal(encodeEpc(decoded.tag, { prefixes }), hex);
        if (WITHOUT_PREFIX[name]) return;
        const companyPrefixLength = fields[0].length;
        assert.equal(convertEpc(decoded.digitalLink, "id", { companyPrefixLength }), id);
        assert.equal(convertEpc(decoded.elementString, "id", { companyPrefixLength }), id);
        assert.equal(canonicalKey(decoded.digitalLink), canonicalKey(id));
      }),
    );
  });
}

const DATA = [
  "(10)LOT-7",
  "(3103)000750",
  "(7003)2712312359",
  "(8008)27123123",
  "(4330)001250-",
  "(4307)NL",
  "(4321)1",
  "(7258)1/2",
  "(3912)97812",
  "(421)5281234AB",
  "(7007)270101270131",
  "(37)12",
];

for (const { name, kind, dated } of PLUS_SCHEMES) {
  const widest = SCHEMES.findLast((scheme) => scheme.kind === kind && ![64, 113].includes(scheme.size));
  test(`${name} comes back with the data that follows it`, () => {
    check(
      fc.property(
        fieldsOf(widest.name),
        fc.nat(7),
        fc.subarray(DATA, { maxLength: 3 }),
        (fields, filter, data) => {
          const id = uriOf(kind, fields);
          const elements = convertEpc(id, "elementString") + (dated ? "(17)271200" : "") + data.join("");
          const decoded = decodeEpc(encodeEpc(elements, { scheme: name, filter }));
          assert.deepEqual([decoded.scheme, decoded.filter, decoded.elementString], [name, filter, elements]);
          assert.equal(decoded.id, canonicalKey(id));
          assert.ok(
            compilePattern(`urn:epc:idpat:${kind}:${fields[0]}${".*".repeat(fields.length - 1)}`)(decoded),
          );
        },
      ),
    );
  });
}

test("random bits never throw, and what decodes encodes to the same tag", () => {
  const header = fc.constantFrom(
    ...[...SCHEMES, ...PLUS_SCHEMES].map(({ header }) => header.toString(16).padStart(2, "0")),
  );
  let decodedCount = 0;
  check(
    fc.property(header, of("0000123456789ABCDEF", 0, 60), (first, rest) => {
      const { id, tag } = decodeEpc(first + rest);
      assert.equal(identify(first + rest), id);
      if (!tag) return;
      decodedCount++;
      assert.equal(decodeEpc(encodeEpc(tag)).tag, tag);
    }),
    3000,
  );
  assert.ok(decodedCount > 100);
});
