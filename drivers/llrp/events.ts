import type { Fields } from "./fields.ts";
import { Parameter, ROSpecEvent } from "./protocol.ts";

export type ReaderEvent =
  | { type: "attempt"; status: number }
  | { type: "closing" }
  | { type: "rospec"; id: number; running: boolean }
  | { type: "notice"; name: string; data: Record<string, unknown> };

/** The events in a READER_EVENT_NOTIFICATION. Their timestamp, of either kind, is skipped with all else unknown. */
export function* eventsIn(notification: Fields): Generator<ReaderEvent> {
  for (const fields of notification.get(Parameter.ReaderEventNotificationData).children()) {
    const event = parseEvent(fields);
    if (event) yield event;
  }
}

function parseEvent(event: Fields): ReaderEvent | undefined {
  switch (event.type) {
    case Parameter.ConnectionAttemptEvent:
      return { type: "attempt", status: event.u16() };
    case Parameter.ConnectionCloseEvent:
      return { type: "closing" };
    case Parameter.ROSpecEvent:
      return { type: "rospec", running: event.u8() === ROSpecEvent.Started, id: event.u32() };
    case Parameter.GPIEvent:
      return notice("input", { pin: event.u16(), high: event.flag() });
    case Parameter.AntennaEvent:
      return notice("antenna", { connected: event.u8() === 1, antenna: event.u16() });
    case Parameter.ReportBufferLevelWarningEvent:
      return notice("buffer-filling", { percent: event.u8() });
    case Parameter.ReportBufferOverflowErrorEvent:
      return notice("buffer-overflow", {});
    case Parameter.ReaderExceptionEvent:
      return notice("reader-error", { message: event.text() });
    default:
      return undefined;
  }
}

function notice(name: string, data: Record<string, unknown>): ReaderEvent {
  return { type: "notice", name, data };
}
