import type { ComponentType } from "preact";
import { ActorPage } from "./actor/actor-page.tsx";
import { AlePage } from "./ale/ale-page.tsx";
import { DevicesPage } from "./devices/devices-page.tsx";
import { EditPage } from "./edit/edit-page.tsx";
import { EventsPage } from "./hub/events-page.tsx";
import { FleetPage } from "./hub/fleet-page.tsx";
import { ItemPage } from "./hub/item-page.tsx";
import type { Pulse } from "./pulse.ts";
import { SyncPage } from "./sync-page.tsx";
import { TagsPage } from "./tags/tags-page.tsx";
import { TreePage } from "./tree/tree-page.tsx";

export interface PageProps {
  pulse: Pulse;
  /** What the address names after the page: an actor, a tag, a spec. */
  subject?: string;
}

export interface Page {
  name: string;
  View: ComponentType<PageProps>;
  /** Its link in the navigation. A page without one belongs to the tree. */
  label?: string;
}

const tree: Page = { name: "tree", label: "Tree", View: TreePage };
const actor: Page = { name: "actors", View: ActorPage };

/** The first is the home page. */
export const GATEWAY_PAGES: Page[] = [
  tree,
  { name: "tags", label: "Tags", View: TagsPage },
  { name: "devices", label: "Devices", View: DevicesPage },
  { name: "ale", label: "ALE", View: AlePage },
  { name: "sync", label: "Sync", View: SyncPage },
  { name: "edit", label: "Edit", View: EditPage },
  actor,
];

export const HUB_PAGES: Page[] = [
  { name: "fleet", label: "Fleet", View: FleetPage },
  { name: "events", label: "Events", View: EventsPage },
  { name: "items", label: "Items", View: ItemPage },
  tree,
  actor,
];
