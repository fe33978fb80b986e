import { useMemo, useState } from "preact/hooks";
import type { Census } from "../../../monitoring/operations.ts";
import { Button } from "../kit/form.tsx";
import { counted, figure } from "../kit/format.ts";
import { Heading } from "../kit/layout.tsx";
import { Empty, Notice, StreamTrouble } from "../kit/notice.tsx";
import { linkTo } from "../kit/route.ts";
import { useStream } from "../kit/stream.ts";
import type { PageProps } from "../pages.ts";
import { TagDetail } from "./tag-detail.tsx";
import { TagList } from "./tag-list.tsx";
import { csvOf, type Row, Tally } from "./tally.ts";

export function TagsPage({ pulse, subject }: PageProps) {
  const [tally] = useState(() => new Tally());
  const [changes, setChanges] = useState(0);
  const [search, setSearch] = useState("");
  const [withGone, setWithGone] = useState(false);
  const changed = () => setChanges((count) => count + 1);
  const stream = useStream<Census>("api/tags", (census) => {
    tally.add(census, Date.now());
    changed();
  });

  const wanted = search.trim();
  const { inView, rows } = useMemo(() => {
    const all = [...tally.rows.values()];
    const present = all.filter((row) => tally.isInView(row));
    const text = wanted.toLowerCase();
    const matches = ({ id, key }: Row) => id.toLowerCase().includes(text) || key.toLowerCase().includes(text);
    const listed = withGone ? all : present;
    return {
      inView: new Set(present.map(({ id }) => id)).size,
      rows: text ? listed.filter(matches) : listed,
    };
  }, [changes, wanted, withGone]);

  function nothing() {
    if (!stream.open) return stream.failure ? "Not listening." : "Connecting…";
    if (wanted) {
      return (
        <>
          No tag here matches. If that is a whole identity, <a href={linkTo("tags", wanted)}>trace it</a>.
        </>
      );
    }
    const readers = pulse.actors.filter(({ kind }) => kind === "reader");
    const reading = readers.filter(({ state }) => state === "reading");
    if (readers.length === 0) return "This tree has no reader.";
    return (
      <>
        No tag is in view. {reading.length} of{" "}
        <a href={linkTo("devices")}>{counted(readers.length, "reader")}</a> reading.
      </>
    );
  }

  return (
    <>
      <Heading
        title="Tags"
        note={`${figure(inView)} in view${rows.length === inView ? "" : `, ${counted(rows.length, "row")}`}`}
        tools={
          <>
            <Button
              onClick={() => {
                tally.clear();
                changed();
              }}
            >
              Clear
            </Button>
            <Button disabled={rows.length === 0} onClick={() => download("tags.csv", csvOf(rows))}>
              Export CSV
            </Button>
          </>
        }
      />
      <StreamTrouble of={stream} />
      {tally.incomplete && (
        <Notice tone="warn">More tags were read than this page holds. Some are missing.</Notice>
      )}
      <div class={subject && "split"}>
        <section class="panel">
          <div class="filters">
            <input
              type="search"
              aria-label="Search"
              placeholder="Identity, hex or reader"
              value={search}
              onInput={(event) => setSearch(event.currentTarget.value)}
            />
            <label class="choice">
              <input type="checkbox" checked={withGone} onChange={() => setWithGone(!withGone)} />
              Also those that left
            </label>
          </div>
          {rows.length > 0 ? (
            <TagList rows={rows} tally={tally} chosen={subject} />
          ) : (
            <Empty>{nothing()}</Empty>
          )}
        </section>
        {subject && <TagDetail tag={subject} tally={tally} />}
      </div>
    </>
  );
}

function download(name: string, csv: string): void {
  const href = URL.createObjectURL(new Blob([csv], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  // Safari fetches it a moment after the click.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
