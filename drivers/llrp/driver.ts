import type { Cancel } from "../clock.ts";
import type { ReaderDriver, ReaderSession, ReaderSink } from "../reader.ts";
import { llrpAccess } from "./access.ts";
import { addTidSpec, enableAccessSpec, TID_SPEC_ID } from "./access-spec.ts";
import {
  type Capabilities,
  type Configuration,
  parseCapabilities,
  parseConfiguration,
} from "./capabilities.ts";
import { Conversation } from "./conversation.ts";
import { type Exchange, Refused, tolerate } from "./exchange.ts";
import { Malformed } from "./fields.ts";
import { pinsOf } from "./pins.ts";
import { EventType } from "./protocol.ts";
import { planRadio, type RadioSettings } from "./radio.ts";
import * as request from "./requests.ts";

export interface LlrpSettings extends RadioSettings {
  /** Milliseconds between the reader's keepalives. */
  keepalive: number;
  /** Whether the reader keeps its reads while the link is down. */
  hold: boolean;
  /** Milliseconds that a new inventory may find nothing before that is pointed out. */
  firstTagWithin: number;
  /** Whether each read also fetches `tidWords` words of the TID. */
  tid: boolean;
  tidWords: number;
}

export const llrpDriver: ReaderDriver<LlrpSettings> = async (context, settings): Promise<ReaderSession> => {
  const { sink, clock } = context;
  const conversation = new Conversation(context);
  const { exchange } = conversation;
  await conversation.greeted;

  const can = parseCapabilities(await exchange.ask(request.getCapabilities));
  await clearLeftovers(exchange);
  await configure(exchange, settings, can, sink);
  conversation.watch(settings.keepalive);

  const present = await configurationOf(exchange);
  const radio = planRadio(settings, can, present);
  for (const antenna of present.unplugged) {
    if (settings.antennas?.includes(antenna)) sink.notice("antenna", { connected: false, antenna });
  }

  let cancelFirstTag: Cancel | undefined;
  return {
    identity: can.identity,
    access: llrpAccess(conversation, radio, context),
    ...pinsOf(exchange, can),
    async start() {
      if (conversation.inventory !== "off") return;
      const before = conversation.sightings;
      await exchange.ask(request.addROSpec(radio));
      conversation.inventory = "starting";
      if (settings.tid) {
        await exchange.ask(addTidSpec(settings.tidWords));
        await exchange.ask(enableAccessSpec(TID_SPEC_ID));
      }
      await exchange.ask(request.enableROSpec);
      await exchange.ask(request.startROSpec);
      cancelFirstTag = clock.after(settings.firstTagWithin, () => {
        if (conversation.sightings === before) sink.notice("no-tags", { ms: settings.firstTagWithin });
      });
    },
    async stop() {
      cancelFirstTag?.();
      conversation.inventory = "off";
      // Deleting works in every state; stopping fails on a ROSpec that is not running.
      await tolerate(exchange.ask(request.deleteROSpecs));
      if (settings.tid) await tolerate(exchange.ask(request.deleteAccessSpecs));
    },
    isStreaming: () => conversation.inventory !== "off" && !exchange.isWaiting,
    async probe() {
      await tolerate(exchange.ask(request.getKeepalive));
    },
    async leave() {
      // Or the next client, which may know nothing of holding, would get no reports.
      if (settings.hold && can.holdsReports) await tolerate(exchange.ask(request.setHolding(false)));
      await tolerate(exchange.ask(request.closeConnection));
    },
  };
};

/** Specs outlive a connection. The reads that they made since are fetched before the specs go. */
async function clearLeftovers(exchange: Exchange): Promise<void> {
  exchange.tell(request.releaseReports);
  // Some readers refuse when there is nothing to delete.
  await tolerate(exchange.ask(request.deleteAccessSpecs));
  await tolerate(exchange.ask(request.deleteROSpecs));
}

/** Inventory works without any of these, so each goes alone and a refusal is only news. */
async function configure(
  exchange: Exchange,
  settings: LlrpSettings,
  can: Capabilities,
  sink: ReaderSink,
): Promise<void> {
  const events: number[] = [EventType.ROSpec, EventType.Exception, EventType.Antenna];
  if (can.warnsOfBuffer) events.push(EventType.BufferWarning);
  if (can.inputs > 0) events.push(EventType.Input);
  const requests = [request.setKeepalive(settings.keepalive), request.setEvents(events)];
  if (can.holdsReports) requests.push(request.setHolding(settings.hold));
  if (can.inputs > 0) requests.push(request.enableInputs(can.inputs));
  for (const setting of requests) {
    const refusal = await tolerate(exchange.ask(setting));
    if (refusal) sink.notice("reader-error", { message: refusal.message });
  }
  // Again, in case a reader begins to hold at once.
  exchange.tell(request.releaseReports);
}

async function configurationOf(exchange: Exchange): Promise<Configuration> {
  try {
    return parseConfiguration(await exchange.ask(request.getConfig));
  } catch (error) {
    if (error instanceof Refused || error instanceof Malformed) return { unplugged: [], transmitters: [] };
    throw error;
  }
}
