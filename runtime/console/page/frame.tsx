import { useEffect, useErrorBoundary, useRef } from "preact/hooks";
import { type Failure, failureOf, token } from "./kit/api.ts";
import { Button } from "./kit/form.tsx";
import { counted, timeOfDay } from "./kit/format.ts";
import { Empty, Notice, State } from "./kit/notice.tsx";
import { linkTo, useRoute } from "./kit/route.ts";
import { GATEWAY_PAGES, HUB_PAGES, type Page, type PageProps } from "./pages.ts";
import type { Pulse } from "./pulse.ts";
import { isHub, troublesOf } from "./tree/condition.ts";

/** What surrounds every page: whose console it is, how that fares, and the way to the other pages. */
export function Frame({ id, pulse, failure }: { id?: string; pulse: Pulse; failure?: Failure }) {
  const route = useRoute();
  const pages = isHub(pulse.actors) ? HUB_PAGES : GATEWAY_PAGES;
  const page = route.page ? pages.find(({ name }) => name === route.page) : pages[0];
  const current = page && !page.label ? "tree" : page?.name;
  const troubles = troublesOf(pulse.actors, pulse.health).length;

  const main = useRef<HTMLElement>(null);
  const shown = useRef(page);
  useEffect(() => {
    if (shown.current === page) return;
    shown.current = page;
    scrollTo(0, 0);
    main.current?.focus({ preventScroll: true });
  }, [page]);

  function signOut(): void {
    token.clear();
    location.reload();
  }

  return (
    <>
      <header class="bar">
        <a class="brand" href="#/">
          <img src="console/icon.svg" alt="" width="20" height="20" />
          {id ?? "readpoint"}
        </a>
        <nav>
          {pages.map(
            ({ name, label }) =>
              label && (
                <a key={name} href={linkTo(name)} aria-current={name === current ? "page" : undefined}>
                  {label}
                </a>
              ),
          )}
        </nav>
        <a class="verdict" href={linkTo("tree")}>
          <State tone={failure ? "warn" : troubles > 0 ? "bad" : "good"}>
            {failure ? "Disconnected" : troubles > 0 ? counted(troubles, "problem") : "Running"}
          </State>
        </a>
        {token.get() && <Button onClick={signOut}>Sign out</Button>}
      </header>
      <main ref={main} tabIndex={-1} class={failure && "stale"}>
        {failure && (
          <Notice tone="warn">
            {failure.message} Trying again. What you see is from {timeOfDay(pulse.at)}.
          </Notice>
        )}
        {page ? (
          <Guarded key={page.name} page={page} pulse={pulse} subject={route.subject} />
        ) : (
          <Empty>There is no such page here. Choose one above.</Empty>
        )}
      </main>
    </>
  );
}

function Guarded({ page: { View }, ...props }: PageProps & { page: Page }) {
  const [error] = useErrorBoundary();
  if (error) return <Notice tone="bad">This page failed: {failureOf(error).message}. Load it again.</Notice>;
  return <View {...props} />;
}
