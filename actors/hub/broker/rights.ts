// What each who has logged in may do. deploy/mosquitto says the same to Mosquitto.
import { gatewayOf, matchesFilter, topicOf } from "../../kit/topics.ts";
import type { Login } from "./logins.ts";

export interface Party {
  name: string;
  role: Login["role"] | "hub";
}

export function mayPublish({ name, role }: Party, topic: string): boolean {
  switch (role) {
    case "gateway":
      return gatewayOf(topic) === name && topic !== topicOf(name, "sync/ack");
    case "operator":
      return matchesFilter(topicOf("+", "request/#"), topic);
    case "hub":
      return true;
  }
}

export function maySubscribe({ name, role }: Party, filter: string): boolean {
  return role === "gateway" ? gatewayOf(filter) === name : role === "hub" || gatewayOf(filter) !== undefined;
}

/** A client throws out another that has its id, so none gets an id outside its own login. */
export function clientIdOf({ name, role }: Party, asked: string): string {
  return role === "gateway" ? name : `${role}/${name}/${asked}`;
}
