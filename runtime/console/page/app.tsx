import { useEffect } from "preact/hooks";
import { Frame } from "./frame.tsx";
import { Loaded } from "./kit/notice.tsx";
import { usePoll } from "./kit/poll.ts";
import { usePulse } from "./pulse.ts";
import { SignIn } from "./sign-in.tsx";

export function App() {
  const pulse = usePulse();
  const id = usePoll<{ id: string }>("healthz", { every: "once" }).data?.id;
  useEffect(() => {
    if (id) document.title = `${id} · readpoint`;
  }, [id]);

  if (pulse.failure?.status === 401) return <SignIn id={id} onToken={pulse.refresh} />;
  if (pulse.data) return <Frame id={id} pulse={pulse.data} failure={pulse.failure} />;
  return (
    <main class="alone">
      <Loaded from={pulse} what="the tree">
        {() => null}
      </Loaded>
    </main>
  );
}
