import { isMap } from "yaml";
import { actorsIn, entriesOf, sourceOf, textOf } from "../edit/outline.ts";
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
      if (!isMap(found?.node) || !found.node.flow) return sourceOf(text, found?.node);
      const lines = entriesOf(found.node).map(({ key, value }) => `${textOf(key)}: ${sourceOf(text, value)}`);
      return lines.join("\n");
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
