import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { compileTemplate } from "../../../drivers/zpl/template.ts";
import { readFormat } from "../../../firmware-shims/zpl/format.ts";
import { Scanner } from "../../../firmware-shims/zpl/scanner.ts";

const render = (body, value = "") => compileTemplate(`^XA${body}^XZ`).render(() => value);
const scan = (zpl) => new Scanner().push(Buffer.from(`^CI28${zpl}^XZ`, "latin1"));
const printed = (zpl) => readFormat(scan(zpl)).fields.map(({ data }) => data);

test("no data breaks out of its field, and all of it is printed as given", () => {
  const nasty = fc.constantFrom(
    "^XZ",
    "^FS",
    "~JA",
    "_5E",
    "\\5E",
    "_",
    "5",
    "E",
    "\x03",
    "\x0f",
    "\r\n",
    "{{a}}",
    "$&",
  );
  const text = fc.array(fc.oneof(nasty, fc.string({ unit: "binary" }))).map((parts) => parts.join(""));
  const template = compileTemplate("^XA^FO1,1^FDa_{{a}}{{b}}^FS^FH\\^FD\\5E\\{{b}}é^FS^FH^FV_{{a}}^FS^XZ");
  const property = fc.property(text, text, (a, b) => {
    const zpl = template.render((name) => ({ a, b })[name]);
    assert.match(zpl, /^[ -}]*$/);
    const commands = scan(zpl)
      .map(({ name }) => name)
      .filter((name) => name !== "^FH");
    assert.equal(commands.join(""), "^CI^FO^FD^FS^FD^FS^FV^FS^XZ");
    assert.deepEqual(printed(zpl), [`a_${a}${b}`, `^\\${b}é`, `_${a}`]);
  });
  fc.assert(property, { seed: 28, numRuns: 1000 });
});

test("text outside ASCII is sent as escaped UTF-8", () => {
  assert.equal(render("^FD{{a}}^FS", "é^€"), "^FH_^FD_C3_A9_5E_E2_82_AC^FS");
});

test("blocks and barcodes do not take data for their own escapes", () => {
  assert.deepEqual(printed(render("^FB400,3^FD{{a}}\\&end^FS", "C:\\&\r\nx")), ["C:\\\\&\\&x\\&end"]);
  assert.deepEqual(printed(render("^TBN,400,99^FD{{a}}^FS", "a<b>")), ["a<<>b>"]);
  assert.throws(() => render("^BCN^FD>:{{a}}^FS", "1>82"), /a is "1>82", but its barcode cannot hold ">"/);
  assert.throws(() => render("^BXN,5,200,,,,#^FD#1{{a}}^FS", "a#1"), /cannot hold "#"/);
  assert.deepEqual(printed(render("^BCN^FDx^FS^FD{{a}}^FS", ">")), ["x", ">"]);
});

test("a template as designers save it works: comments, line ends, lower case, one copy", () => {
  const text = "^FX Größe\r\n^xa\r\n  ^CI28\r\n  ^FO1,1 ^fd{{ größe }}^FS\r\n^FDopen\r\n^PQ1,0,1,Y^XZ\r\n";
  const template = compileTemplate(text);
  assert.deepEqual(template.names, ["größe"]);
  assert.equal(
    template.render(() => "L"),
    "^FO1,1^FDL^FS^FDopen^FS",
  );
});

test("a template that would defeat the checks is refused, with its line", () => {
  for (const [body, message] of [
    ["^FO{{x}},1", /has a placeholder/],
    ["^FD{{a b}}^FS", /broken placeholder/],
    ["^XZ^XA", /second format/],
    ["^CC+", /changes the characters/],
    ["~C\nT+", /changes the characters/],
    ["^CI13", /other than UTF-8/],
    ["^PQ10", /several labels/],
    ["^XFR:A.ZPL", /stored format/],
    ["^RFW,H^FD00^FS", /adds itself/],
    ["^RS8,,,3", /adds itself/],
    ["^FDa~b^FS", /for a tilde in text/],
    ["^FDa^FDb^FS", /not ended/],
    ["^FO1,1\x03", /not a ZPL command/],
  ]) {
    assert.throws(() => render(`\n${body}`), message);
    assert.throws(() => render(`\n${body}`), /Line 2: /);
  }
  assert.throws(() => compileTemplate(" \n"), /empty/);
  assert.throws(() => compileTemplate("N\nA50,50"), /before \^XA/);
  assert.throws(() => compileTemplate("^XA^FDa^FS"), /comes last/);
});
