import { type HubOptions, startHub } from "../hub/hub.ts";
import { serve } from "./serve.ts";

export default function hub(flags: Omit<HubOptions, "log">): Promise<void> {
  return serve(async (log) => {
    const running = await startHub({ ...flags, log });
    log.info("The hub is running", { events: `${running.url}/epcis/events`, broker: running.brokerUrl });
    return running;
  });
}
