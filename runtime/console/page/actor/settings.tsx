import { actorsIn, sourceOf } from "../edit/outline.ts";
import type { Revision } from "../edit/revision.ts";
import { call } from "../kit/api.ts";
import { Panel } from "../kit/layout.tsx";
import { Empty, Loaded } from "../kit/notice.tsx";
import { usePoll } from "../kit/poll.ts";
import { linkTo } from "../kit/route.ts";

/** As the running revision has them written, with secrets masked. */
export function Settings({ actor, revision }: { actor: string; revision?: string }) {
  const written = usePoll(`settings of ${actor} in ${revision}`, {
    every: "once",
    async load() {
      const { text } = await call<Revision>("api/revision");
      const found = actorsIn(text)?.find(({ name }) => name === actor);
      return found ? sourceOf(text, found.node) : "";
    },
  });
  return (
    <Panel title="Settings" tools={written.data && <a href={linkTo("edit", actor)}>Change</a>}>
      <Loaded from={written} what="the settings">
        {(text) => (text ? <pre>{text}</pre> : <Empty>The tree file does not name it.</Empty>)}
      </Loaded>
    </Panel>
  );
}
