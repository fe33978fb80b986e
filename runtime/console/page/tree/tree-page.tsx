import { Heading } from "../kit/layout.tsx";
import { linkTo } from "../kit/route.ts";
import type { PageProps } from "../pages.ts";
import { Overview } from "./overview.tsx";

export function TreePage({ pulse: { actors, health } }: PageProps) {
  return (
    <>
      <Heading title="Tree" note="Boxes are supervisors. Wires show reads a second." />
      <Overview actors={actors} health={health} linkOf={(name) => linkTo("actors", name)} />
    </>
  );
}
