// Each function checks a request, which may throw, and returns the work for the queue.
import { ReadpointError } from "../../../drivers/errors.ts";
import type { Capability, ReaderSession } from "../../../drivers/reader.ts";
import type { TagAccess } from "../../../drivers/tag-access.ts";
import type * as api from "../api/schemas.ts";
import { MOST_WORDS } from "../api/schemas.ts";
import type { Work } from "./queue.ts";
import { passwordOf, targetOf, wordsOf } from "./tag-values.ts";
import * as epc from "./write-epc.ts";

/** A device may lack what its driver can do with others. */
export function offers({ access, readInputs, setOutput }: ReaderSession, capability: Capability): boolean {
  const { lock, kill } = access ?? {};
  const parts = { read: access, write: access, lock, kill, inputs: readInputs, outputs: setOutput };
  return parts[capability] !== undefined;
}

/** `offers` was asked before the work was queued, so this only tells the compiler. */
function offered<Part>(part: Part | undefined): Part {
  if (part === undefined) throw new ReadpointError("unsupported", "The device cannot do this.");
  return part;
}

function onTag<Result>(changes: boolean, run: (access: TagAccess) => Promise<Result>): Work<Result> {
  return { pauses: true, changes, run: (session) => run(offered(session.access)) };
}

export function readMemory(request: api.ReadMemory): Work<{ data: string }> {
  const { bank, offset = 0, words } = request;
  const target = targetOf(request);
  return onTag(false, async (access) => {
    const data = await access.read(target, bank, offset, words);
    return { data: data.toString("hex").toUpperCase() };
  });
}

export function writeMemory(request: api.WriteMemory): Work<void> {
  const { bank, offset = 0 } = request;
  const target = targetOf(request);
  const data = wordsOf(request.data, MOST_WORDS);
  return onTag(true, (access) => access.write(target, bank, offset, data));
}

export function writeEpc(request: api.WriteEpc): Work<api.WrittenEpc> {
  const target = targetOf(request);
  const wanted = epc.newEpcOf(request);
  return onTag(true, (access) => epc.writeEpc(access, target, wanted));
}

export function lock(request: api.LockTag): Work<void> {
  const target = targetOf(request);
  const states = Object.values(request.locks).filter((state) => state !== undefined);
  if (states.length === 0) {
    throw new ReadpointError(
      "invalid",
      'The locks name no part of the tag. Give one, as in {"user": "lock"}.',
    );
  }
  const permanent = states.find((state) => state === "permalock" || state === "permaunlock");
  if (permanent && request.confirm !== true) throw unconfirmed(`A ${permanent} of tag ${target.hex}`);
  return onTag(true, (access) => offered(access.lock?.(target, request.locks)));
}

export function kill(request: api.KillTag): Work<void> {
  const target = targetOf(request);
  const password = passwordOf(request.killPassword);
  if (password === 0) {
    throw new ReadpointError(
      "invalid",
      "No tag can be killed with a password of zero. Write one to words 0 and 1 of its reserved bank first.",
    );
  }
  if (request.confirm !== true) throw unconfirmed(`Killing tag ${target.hex}`);
  return onTag(true, (access) => offered(access.kill?.(target, password)));
}

function unconfirmed(deed: string): ReadpointError {
  return new ReadpointError("invalid", `${deed} cannot be undone. Set confirm (--confirm) if you mean it.`);
}

// Pins leave inventory running: a light that flashes for each pallet must not blind the door.
export function readInputs(): Work<api.PinLevel[]> {
  return { pauses: false, changes: false, run: (session) => offered(session.readInputs?.()) };
}

export function setOutput({ pin, high }: api.PinLevel): Work<void> {
  return { pauses: false, changes: true, run: (session) => offered(session.setOutput?.(pin, high)) };
}
