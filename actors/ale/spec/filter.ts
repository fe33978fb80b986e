import { quote } from "../../../drivers/errors.ts";
import type { Read } from "../../kit/events.ts";
import type { Filter, ReportSpec } from "../model.ts";
import { epcFilter, misplacedX } from "./epc-patterns.ts";
import { EPC, fieldAt } from "./field.ts";
import type { Place } from "./problems.ts";
import { matchesUint, parseUintPattern } from "./uint-patterns.ts";

export type Test = (read: Read) => boolean;

export function compileFilter(place: Place, spec: ReportSpec["filterSpec"] = {}): Test {
  const { includePatterns = [], excludePatterns = [], filterList = [] } = spec;
  const onEpc = (key: string, includeExclude: Filter["includeExclude"], patList: string[]) =>
    patList.length === 0 ? undefined : entry(place, key, { includeExclude, fieldspec: EPC, patList });
  const tests = [
    onEpc("includePatterns", "INCLUDE", includePatterns),
    onEpc("excludePatterns", "EXCLUDE", excludePatterns),
    ...filterList.map((filter, index) => entry(place.at("filterList", index), "patList", filter)),
  ].filter((test) => test !== undefined);
  return (read) => tests.every((test) => test(read));
}

function entry(place: Place, key: string, { includeExclude, fieldspec, patList }: Filter): Test | undefined {
  if (patList.length === 0) place.at(key).refuse("The patList is empty. Give at least one pattern.");

  function test<Value>(
    value: (read: Read) => Value | undefined,
    compile: (text: string) => (value: Value) => boolean,
  ): Test {
    const matchers = patList.flatMap(
      (text, index) => place.at(key, index).attempt(() => compile(text.trim())) ?? [],
    );
    const wanted = includeExclude === "INCLUDE";
    return (read) => {
      const found = value(read);
      return found !== undefined && matchers.some((matches) => matches(found)) === wanted;
    };
  }

  const field = fieldAt(place, fieldspec, "no tag passes this filter");
  if (field?.datatype === "epc") return test(field.value, epcFilter);
  if (field?.datatype === "uint") return test(field.value, (text) => uintFilter(text, field.format));
  return field && place.at("fieldspec").refuse(noPatterns(fieldspec.fieldname));
}

function uintFilter(text: string, format: string): (value: bigint) => boolean {
  if (text === "X") throw misplacedX(text);
  const pattern = parseUintPattern(text, format);
  return (value) => matchesUint(pattern, value);
}

export function noPatterns(fieldname: string): string {
  return `${quote(fieldname)} is read as bits, which have no patterns. Use @BANK.LENGTH.OFFSET as a uint.`;
}
