import * as v from "valibot";
import { pmlDriver } from "../../drivers/pml/driver.ts";
import { about, size } from "../kit/settings.ts";
import { defineReader } from "./define-reader.ts";

const documentSize = v.pipe(
  size,
  v.check((bytes) => bytes >= 1000 && bytes <= 8 * 2 ** 20, "Give a size from 1kB to 8MiB."),
);

export default defineReader({
  description: "Reads a stream of PML Core documents from a device or from other middleware.",
  address: { baud: 9600 },
  settings: {
    maxDocumentSize: about(
      "A larger document is skipped as noise. At most 8MiB.",
      v.optional(documentSize, "1MiB"),
    ),
  },
  driver: pmlDriver,
});
