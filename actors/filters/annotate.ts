import * as v from "valibot";
import { messageOf } from "../../drivers/errors.ts";
import { about } from "../kit/settings.ts";
import { Lookup } from "./lookup.ts";
import { definePerReadFilter, withProps } from "./per-read.ts";

const name = v.pipe(v.string(), v.nonEmpty(), v.maxLength(64));
const value = v.union([v.pipe(v.string(), v.maxLength(1024)), v.pipe(v.number(), v.finite()), v.boolean()]);

export default definePerReadFilter({
  description: "Adds properties to reads, fixed or looked up in a CSV file.",
  settings: v.strictObject({
    props: about(
      "Properties for every read. A value from the file takes precedence.",
      v.optional(v.pipe(v.record(name, value), v.maxEntries(64))),
    ),
    file: about(
      "A CSV file with a row for each tag or pattern. Its other columns become properties.",
      v.optional(v.pipe(v.string(), v.nonEmpty(), v.maxLength(4096), v.metadata({ file: true }))),
    ),
    key: about(
      "The file's column of tags. Left out, it is the first one headed epc, hex, pattern or id, in that order.",
      v.optional(name),
    ),
    unlisted: about(
      "What becomes of a tag that the file does not list.",
      v.optional(v.picklist(["pass", "drop"]), "pass"),
    ),
  }),
  check({ props, file, key, unlisted }, { resolve }) {
    if (file === undefined) {
      if (props && key === undefined && unlisted === "pass") return [];
      const message = props
        ? "key and unlisted need a file. Name one."
        : "Nothing to add. Give props or a file.";
      return [{ path: [], message }];
    }
    try {
      return new Lookup(resolve(file), key).problems.map((message) => ({ path: ["file"], message }));
    } catch (error) {
      return [{ path: ["file"], message: messageOf(error) }];
    }
  },
  judge({ props, file, key, unlisted }, host) {
    const lookup = file === undefined ? undefined : new Lookup(host.resolve(file), key);
    // The file may have been edited since it was checked. Its sound rows are still of use.
    host.fault(lookup?.problems[0]);
    return (read) => {
      const listed = lookup?.find(read);
      if (listed) return withProps(read, props ? { ...props, ...listed } : listed);
      if (unlisted === "drop") return "not listed";
      return props ? withProps(read, props) : read;
    };
  },
});
