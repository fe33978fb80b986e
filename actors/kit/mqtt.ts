import type { Cancel } from "../../drivers/clock.ts";

export interface PublishOptions {
  qos?: 0 | 1;
  retain?: boolean;
}

export interface MqttMessage {
  topic: string;
  payload: Buffer;
  retained: boolean;
}

/** The process's one connection to its broker. Topics are given whole. */
export interface Mqtt {
  readonly connected: boolean;
  /** Nothing is queued: it rejects while offline, and when the connection drops before the broker answers. */
  publish(topic: string, payload: Uint8Array | string, options?: PublishOptions): Promise<void>;
  /** Lasts across reconnects. */
  subscribe(filter: string, listener: (message: MqttMessage) => void): Cancel;
  /** Hears `true` once connected with every subscription in place, and `false` when the connection is lost. */
  onConnection(listener: (connected: boolean) => void): Cancel;
}
