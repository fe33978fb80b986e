// Holds aedes to the file of logins and to each login's rights.
import { statSync } from "node:fs";
import type { AedesOptions, Client, ConnectPacket } from "aedes";
import { messageOf, quote } from "../../../drivers/errors.ts";
import type { Host } from "../../kit/host.ts";
import { complainer } from "../complaints.ts";
import { hashOf, isPasswordOf, type Logins, readLogins } from "./logins.ts";
import { RetainedShare } from "./retained.ts";
import { clientIdOf, mayPublish, maySubscribe, type Party } from "./rights.ts";

/** The name under which the hub itself logs in. No login can have it. */
export const HUB_LOGIN = "$hub";
const REREAD_MS = 1000;

type Admitted = Party & { sha256: string };

interface Guard {
  hooks: AedesOptions;
  /** From now on, a login that leaves the file or is renewed there loses its connections. */
  follow(): void;
}

export function guard(host: Host, path: string, hubPassword: string): Guard {
  const hub: Admitted = { name: HUB_LOGIN, role: "hub", sha256: hashOf(hubPassword) };
  const admitted = new WeakMap<Client, Admitted>();
  const connected = new Set<Client>();
  const retained = new Map<string, RetainedShare>();
  const complain = complainer(host);
  let stamp = stampOf(path);
  let logins: Logins = readLogins(path);

  const loginOf = (name: string) => (name === HUB_LOGIN ? hub : logins.get(name));

  function reread(): void {
    const previous = stamp;
    stamp = stampOf(path);
    if (stamp === previous) return;
    try {
      logins = readLogins(path);
      host.fault(undefined);
    } catch (error) {
      host.fault(`${messageOf(error)} Until then, the logins read before still hold.`);
    }
    for (const client of connected) {
      const { name = "", role, sha256 } = admitted.get(client) ?? {};
      if (loginOf(name)?.sha256 !== sha256 || loginOf(name)?.role !== role) client.close();
    }
  }

  function follow(): void {
    reread();
    host.clock.after(REREAD_MS, follow);
  }

  function refuse(counter: string, name: string, what: string): false {
    host.count(counter);
    complain(`The broker refused ${quote(name)} ${what}.`);
    return false;
  }

  function logIn(client: Client, packet: ConnectPacket): boolean {
    reread();
    const { username = "", password, will } = packet;
    const login = loginOf(username);
    if (!isPasswordOf(login?.sha256, password) || !login) {
      return refuse("refusedLogins", username, "a connection: the name or the password is wrong");
    }
    if (will && !mayPublish(login, will.topic)) {
      return refuse("refusedLogins", username, `a last will on ${quote(will.topic)}, which is not its topic`);
    }
    packet.clientId = clientIdOf(login, packet.clientId || crypto.randomUUID());
    // aedes puts no bound on what it queues for a session that is kept.
    packet.clean = true;
    admitted.set(client, login);
    connected.add(client);
    client.conn.once("close", () => connected.delete(client));
    return true;
  }

  function hasRoom({ name }: Party, topic: string, bytes: number): boolean {
    const share = retained.get(name) ?? new RetainedShare();
    retained.set(name, share);
    return share.admit(topic, bytes);
  }

  const hooks: AedesOptions = {
    // Only this hook sees the whole packet, and only the next can answer "not authorized".
    preConnect(client, packet, done) {
      if (packet.protocolVersion !== 5) logIn(client, packet);
      done(null, true);
    },
    authenticate: (client, _name, _password, done) => done(null, admitted.has(client)),
    authorizePublish(client, { topic, payload, retain }, done) {
      const party = client && admitted.get(client);
      if (!party || !mayPublish(party, topic)) {
        refuse("refusedMessages", party?.name ?? "", `a message on ${quote(topic)}`);
        return done(new Error("not authorized"));
      }
      if (retain && !hasRoom(party, topic, payload.length)) {
        refuse("refusedMessages", party.name, "more retained messages");
        return done(new Error("too much is retained"));
      }
      done();
    },
    authorizeSubscribe(client, subscription, done) {
      const party = admitted.get(client);
      if (party && maySubscribe(party, subscription.topic)) return done(null, subscription);
      refuse("refusedSubscriptions", party?.name ?? "", `a subscription to ${quote(subscription.topic)}`);
      done(null, null);
    },
  };
  return { hooks, follow };
}

function stampOf(path: string): string {
  try {
    const { ino, size, ctimeMs } = statSync(path);
    return `${ino} ${size} ${ctimeMs}`;
  } catch {
    return "unreadable";
  }
}
