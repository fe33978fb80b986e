import { harness } from "../../../actors/kit/harness.ts";
import { triggerFor } from "../../../actors/triggers/for-uri.ts";

/** One trigger in a harness. `fired()` counts its firings so far. */
export async function armed(t, uri, { rule = {}, folder = ".", ...options } = {}) {
  const { definition, settings, from } = await triggerFor(uri, { readers: ["door"], rule, folder });
  const actor = harness(definition, settings, options);
  t.after(() => actor.stop());
  return Object.assign(actor, { from, fired: () => actor.emitted.length });
}
