import { Heading, Panel } from "../kit/layout.tsx";
import { Empty, Loaded } from "../kit/notice.tsx";
import { usePoll } from "../kit/poll.ts";
import { go, linkTo } from "../kit/route.ts";
import type { PageProps } from "../pages.ts";
import { Define } from "./define.tsx";
import { Spec } from "./spec.tsx";

export function AlePage({ subject }: PageProps) {
  const specs = usePoll<string[]>("api/ale/specs");
  function show(name?: string): void {
    specs.refresh();
    go("ale", name);
  }
  return (
    <>
      <Heading title="ALE" note="A spec says which readers to watch, for how long, and what to report." />
      <div class="split side-first">
        <Panel title="Specs" tools={subject && <a href={linkTo("ale")}>Define another</a>}>
          <Loaded from={specs} what="the specs">
            {(names) =>
              names.length === 0 ? (
                <Empty>None is defined yet.</Empty>
              ) : (
                <nav class="menu" aria-label="Specs">
                  {names.map((name) => (
                    <a key={name} href={linkTo("ale", name)} aria-current={name === subject}>
                      {name}
                    </a>
                  ))}
                </nav>
              )
            }
          </Loaded>
        </Panel>
        {subject ? <Spec key={subject} name={subject} onGone={show} /> : <Define onDefined={show} />}
      </div>
    </>
  );
}
