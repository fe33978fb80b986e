import type { PrinterInfo } from "../../../../actors/printers/model.ts";
import type { ReaderStatus } from "../../../../actors/readers/api/schemas.ts";
import { Heading } from "../kit/layout.tsx";
import { Empty, Loaded } from "../kit/notice.tsx";
import { usePoll } from "../kit/poll.ts";
import type { PageProps } from "../pages.ts";
import { Printer } from "./printer.tsx";
import { Reader } from "./reader.tsx";

/** The subject is a tag to write. */
export function DevicesPage({ subject }: PageProps) {
  const readers = usePoll<ReaderStatus[]>("api/readers");
  const printers = usePoll<PrinterInfo[]>("api/printers");
  return (
    <>
      <Heading title="Devices" />
      <div class="split even">
        <div class="stack">
          <Loaded from={readers} what="the readers">
            {(all) =>
              all.length === 0 ? (
                <Empty>This tree has no reader.</Empty>
              ) : (
                all
                  .toSorted((a, b) => Number(!a.fault) - Number(!b.fault))
                  .map((reader) => (
                    <Reader key={reader.name} reader={reader} tag={subject} onChange={readers.refresh} />
                  ))
              )
            }
          </Loaded>
        </div>
        <div class="stack">
          <Loaded from={printers} what="the printers">
            {(all) =>
              all.length === 0 ? (
                <Empty>This tree has no printer.</Empty>
              ) : (
                all.map((printer) => <Printer key={printer.name} printer={printer} />)
              )
            }
          </Loaded>
        </div>
      </div>
    </>
  );
}
