import assert from "node:assert/strict";
import { test } from "node:test";
import * as v from "valibot";
import { setup } from "xstate";
import { subscription } from "../../../../actors/hub/queries/subscription.ts";
import { until } from "../../../support/wait.ts";
import { run } from "../../connectors/support.ts";
import { item, openRepository, sighting } from "../support.ts";
import { serialsIn } from "./support.ts";

const HOUR = 3_600_000;

test("a schedule makes up for missed runs once, sends every page, and then waits for its hour", async (t) => {
  const repository = await openRepository(t);
  await repository.add(...Array.from({ length: 150 }, (_, serial) => sighting(item(serial))));
  const [sent, saved] = [[], []];
  const subscriberFor = (host) => ({
    host,
    to: { name: "all", query: {}, namespaces: [] },
    controls: { schedule: { hour: "1", minute: "5" }, formats: {} },
    progress: { seq: 0, ranAt: host.clock.wall() - 72 * HOUR },
    timeout: 24 * HOUR,
    send: async (document) => void sent.push(serialsIn(JSON.parse(document)).length),
    save: async ({ seq }) => void saved.push(seq),
  });
  const logic = setup({ actors: { subscription } }).createMachine({
    context: ({ input }) => input,
    invoke: { src: "subscription", input: ({ context }) => subscriberFor(context.host) },
  });
  const definition = { kind: "service", version: 1, settings: v.object({}), consumes: [], logic };
  const actor = run(
    t,
    definition,
    {},
    { host: { call: (_actor, { name }, args) => repository[name](args) } },
  );
  await until("the missed run", () => saved.length === 2);
  await repository.add(sighting(item(150)));
  // The fake clock starts at midnight.
  await actor.advance(HOUR + 299_000);
  assert.deepEqual(sent, [100, 50]);
  await actor.advance(1000);
  await until("the run at 1.05", () => saved.length === 3);
  assert.deepEqual(
    [sent, saved],
    [
      [100, 50, 1],
      [100, 150, 151],
    ],
  );
});
