import type { Fields } from "../../drivers/llrp/fields.ts";
import { Message, nameOf, Parameter, Status } from "../../drivers/llrp/protocol.ts";

/** A request that the reader turns down, with the LLRPStatus that says why. */
export class Refusal extends Error {
  readonly status: number;

  constructor(status: number, text: string) {
    super(text);
    this.status = status;
  }
}

export function demand(condition: unknown, text: string): asserts condition {
  if (!condition) throw new Refusal(Status.FieldError, text);
}

type Child = [type: number, least: number, most: number];
/** The bytes of its own fields, then the children that it may have, in order. */
type Rule = [bytes: number, ...children: Child[]];

const one = (type: number): Child => [type, 1, 1];
const maybe = (type: number): Child => [type, 0, 1];
const some = (type: number): Child => [type, 1, Infinity];
const any = (type: number): Child => [type, 0, Infinity];

const MESSAGES: Record<number, Rule> = {
  [Message.GET_READER_CAPABILITIES]: [1],
  [Message.GET_READER_CONFIG]: [7],
  [Message.SET_READER_CONFIG]: [
    1,
    maybe(Parameter.ReaderEventNotificationSpec),
    maybe(Parameter.KeepaliveSpec),
    any(Parameter.GPOWriteData),
    any(Parameter.GPIPortCurrentState),
    maybe(Parameter.EventsAndReports),
  ],
  [Message.CLOSE_CONNECTION]: [0],
  [Message.ADD_ROSPEC]: [0, one(Parameter.ROSpec)],
  [Message.DELETE_ROSPEC]: [4],
  [Message.START_ROSPEC]: [4],
  [Message.STOP_ROSPEC]: [4],
  [Message.ENABLE_ROSPEC]: [4],
  [Message.DISABLE_ROSPEC]: [4],
  [Message.ADD_ACCESSSPEC]: [0, one(Parameter.AccessSpec)],
  [Message.ENABLE_ACCESSSPEC]: [4],
  [Message.DELETE_ACCESSSPEC]: [4],
  [Message.ENABLE_EVENTS_AND_REPORTS]: [0],
  [Message.KEEPALIVE_ACK]: [0],
};

const PARAMETERS: Record<number, Rule> = {
  [Parameter.ReaderEventNotificationSpec]: [0, some(Parameter.EventNotificationState)],
  [Parameter.EventNotificationState]: [3],
  [Parameter.KeepaliveSpec]: [5],
  [Parameter.EventsAndReports]: [1],
  [Parameter.ROSpec]: [
    6,
    one(Parameter.ROBoundarySpec),
    one(Parameter.AISpec),
    maybe(Parameter.ROReportSpec),
  ],
  [Parameter.ROBoundarySpec]: [0, one(Parameter.ROSpecStartTrigger), one(Parameter.ROSpecStopTrigger)],
  [Parameter.ROSpecStartTrigger]: [1],
  [Parameter.ROSpecStopTrigger]: [5],
  [Parameter.AISpec]: [0, one(Parameter.AISpecStopTrigger), one(Parameter.InventoryParameterSpec)],
  [Parameter.AISpecStopTrigger]: [5],
  [Parameter.InventoryParameterSpec]: [3, any(Parameter.AntennaConfiguration)],
  [Parameter.AntennaConfiguration]: [
    2,
    maybe(Parameter.RFTransmitter),
    maybe(Parameter.C1G2InventoryCommand),
  ],
  [Parameter.C1G2InventoryCommand]: [
    1,
    maybe(Parameter.C1G2RFControl),
    maybe(Parameter.C1G2SingulationControl),
  ],
  [Parameter.C1G2RFControl]: [4],
  [Parameter.C1G2SingulationControl]: [7],
  [Parameter.RFTransmitter]: [6],
  [Parameter.ROReportSpec]: [3, one(Parameter.TagReportContentSelector)],
  [Parameter.TagReportContentSelector]: [2, maybe(Parameter.C1G2EPCMemorySelector)],
  [Parameter.C1G2EPCMemorySelector]: [1],
  [Parameter.GPOWriteData]: [3],
  [Parameter.GPIPortCurrentState]: [4],
  [Parameter.AccessSpec]: [
    12,
    one(Parameter.AccessSpecStopTrigger),
    one(Parameter.AccessCommand),
    maybe(Parameter.AccessReportSpec),
  ],
  [Parameter.AccessSpecStopTrigger]: [3],
  [Parameter.AccessCommand]: [
    0,
    one(Parameter.C1G2TagSpec),
    maybe(Parameter.C1G2Read),
    maybe(Parameter.C1G2Write),
    maybe(Parameter.C1G2BlockWrite),
    maybe(Parameter.C1G2Lock),
    maybe(Parameter.C1G2Kill),
  ],
  [Parameter.C1G2TagSpec]: [0, [Parameter.C1G2TargetTag, 1, 2]],
  [Parameter.C1G2TargetTag]: [3],
  [Parameter.C1G2Read]: [11],
  [Parameter.C1G2Write]: [9],
  [Parameter.C1G2BlockWrite]: [9],
  [Parameter.C1G2Lock]: [6, some(Parameter.C1G2LockPayload)],
  [Parameter.C1G2LockPayload]: [2],
  [Parameter.C1G2Kill]: [6],
  [Parameter.AccessReportSpec]: [1],
};

/** The vectors that follow a parameter's fixed fields, each as the bits in one of its elements. */
const VECTORS: Record<number, number[]> = {
  [Parameter.AISpec]: [16],
  [Parameter.C1G2TargetTag]: [1, 1],
  [Parameter.C1G2Write]: [16],
  [Parameter.C1G2BlockWrite]: [16],
};

/** Refuses a request with a parameter that is missing, repeated, out of order, unknown or of the wrong size. */
export function checkGrammar(request: Fields): void {
  const rule = MESSAGES[request.type];
  if (!rule) throw new Refusal(Status.UnsupportedMessage, `message type ${request.type} is not supported`);
  check(request, nameOf(Message, request.type), rule);
}

function check(fields: Fields, path: string, [bytes, ...expected]: Rule): void {
  fields.take(bytes);
  for (const bits of VECTORS[fields.type] ?? []) fields.take(Math.ceil((bits * fields.u16()) / 8));
  const children = [...fields.children()];
  for (const [type, least, most] of expected) {
    const name = `${path}/${nameOf(Parameter, type)}`;
    let count = 0;
    for (; count < most && children[0]?.type === type; count++) {
      check(children[0], name, PARAMETERS[type] ?? [0]);
      children.shift();
    }
    if (count < least) throw new Refusal(Status.ParameterError, `${name} is missing`);
  }
  if (children[0]) {
    throw new Refusal(Status.ParameterError, `${path}/${nameOf(Parameter, children[0].type)} is unexpected`);
  }
}
