import { parameter, u8, u32 } from "../../drivers/llrp/encode.ts";
import type { Fields } from "../../drivers/llrp/fields.ts";
import { ALL, EventType, Message, Parameter, Requested, ROSpecEvent } from "../../drivers/llrp/protocol.ts";
import { AccessSpecs } from "./access-specs.ts";
import { demand } from "./grammar.ts";
import { antennasOf, capabilitiesOf, type Model } from "./model.ts";
import { Pins } from "./pins.ts";
import { acceptROSpec, type ROSpec } from "./rospec.ts";

/** What a reader remembers from one connection to the next, and how requests change it. It has no I/O. */
export class Firmware {
  /** Like a Speedway, it has room for one. */
  rospec: ROSpec | undefined;
  /** Zero for none. */
  keepaliveMs = 0;
  holdsReports = false;
  readonly accessSpecs = new AccessSpecs();
  readonly pins: Pins;
  readonly #events = new Set<number>();
  readonly #model: Model;
  readonly #notify: (event: Buffer) => void;

  constructor(model: Model, notify: (event: Buffer) => void) {
    this.#model = model;
    this.#notify = notify;
    this.pins = new Pins(model, (event) => this.announce(EventType.Input, event));
  }

  /** Returns what follows the status in the reply, or throws a `Refusal`. */
  obey(request: Fields): Buffer[] {
    switch (request.type) {
      case Message.GET_READER_CAPABILITIES:
        demand(request.u8() <= 4, "//RequestedData : out of range");
        return capabilitiesOf(this.#model);
      case Message.GET_READER_CONFIG:
        return this.#configuration(request);
      case Message.SET_READER_CONFIG:
        this.#configure(request);
        break;
      case Message.ADD_ROSPEC:
        demand(!this.rospec, "//ROSpec : no room for another");
        this.rospec = acceptROSpec(request.get(Parameter.ROSpec), this.#model);
        break;
      case Message.ADD_ACCESSSPEC:
        this.accessSpecs.add(request.get(Parameter.AccessSpec));
        break;
      case Message.ENABLE_ACCESSSPEC:
        this.accessSpecs.enable(request.u32());
        break;
      case Message.DELETE_ACCESSSPEC:
        this.accessSpecs.delete(request.u32());
        break;
      case Message.DELETE_ROSPEC:
      case Message.ENABLE_ROSPEC:
      case Message.DISABLE_ROSPEC:
      case Message.START_ROSPEC:
      case Message.STOP_ROSPEC:
        this.#steer(request.type, request.u32());
    }
    return [];
  }

  /** Sends an event, if the client asked for its kind. */
  announce(kind: number, event: Buffer): void {
    if (this.#events.has(kind)) this.#notify(event);
  }

  moveTo(state: ROSpec["state"]): void {
    const spec = this.rospec;
    if (!spec) return;
    const wasActive = spec.state === "active";
    spec.state = state;
    if (wasActive === (state === "active")) return;
    const what = u8(wasActive ? ROSpecEvent.Ended : ROSpecEvent.Started);
    this.announce(EventType.ROSpec, parameter(Parameter.ROSpecEvent, what, u32(spec.id), u32(0)));
  }

  #steer(command: number, id: number): void {
    const spec = this.rospec;
    const needsOne = command === Message.START_ROSPEC || command === Message.STOP_ROSPEC;
    demand(id === spec?.id || (id === ALL && !needsOne), "//ROSpecID : invalid");
    if (!spec) return;
    if (command === Message.ENABLE_ROSPEC) {
      if (spec.state === "disabled") this.moveTo(spec.startsWhenEnabled ? "active" : "inactive");
    } else if (command === Message.START_ROSPEC) {
      demand(spec.state === "inactive", `//ROSpecID : the ROSpec is ${spec.state}`);
      this.moveTo("active");
    } else if (command === Message.STOP_ROSPEC) {
      demand(spec.state === "active", `//ROSpecID : the ROSpec is ${spec.state}`);
      this.moveTo("inactive");
    } else {
      this.moveTo("disabled");
      if (command === Message.DELETE_ROSPEC) this.rospec = undefined;
    }
  }

  #configuration(request: Fields): Buffer[] {
    demand(request.u16() <= this.#model.antennas, "//AntennaID : out of range");
    const requested = request.u8();
    demand(requested <= 11, "//RequestedData : out of range");
    const keepalive = parameter(Parameter.KeepaliveSpec, u8(this.keepaliveMs ? 1 : 0), u32(this.keepaliveMs));
    if (requested === Requested.Keepalive) return [keepalive];
    if (requested === Requested.Inputs) return this.pins.states();
    return requested === ALL ? [...antennasOf(this.#model), keepalive, ...this.pins.states()] : [];
  }

  #configure(request: Fields): void {
    if (request.flag()) {
      this.#events.clear();
      this.keepaliveMs = 0;
      this.holdsReports = false;
    }
    for (const state of request.find(Parameter.ReaderEventNotificationSpec)?.children() ?? []) {
      const kind = state.u16();
      demand(kind <= EventType.Antenna, "//EventNotificationState/EventType : out of range");
      if (state.flag()) this.#events.add(kind);
      else this.#events.delete(kind);
    }
    const keepalive = request.find(Parameter.KeepaliveSpec);
    if (keepalive) {
      const trigger = keepalive.u8();
      const ms = keepalive.u32();
      demand(trigger === 0 || (trigger === 1 && ms > 0 && ms < 2 ** 31), "//KeepaliveSpec : out of range");
      this.keepaliveMs = trigger === 0 ? 0 : ms;
    }
    this.pins.configure(request);
    const holding = request.find(Parameter.EventsAndReports)?.flag();
    demand(!holding || this.#model.holdsReports, "//EventsAndReports : not supported");
    this.holdsReports = holding ?? this.holdsReports;
  }
}
