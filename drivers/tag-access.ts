import { ReadpointError } from "./errors.ts";

/** In the order of their Gen2 numbers. */
export const BANKS = ["reserved", "epc", "tid", "user"] as const;
export type Bank = (typeof BANKS)[number];

/** The one tag that an operation may touch: that whose whole EPC is `hex`. */
export interface Target {
  hex: string;
  /** 32 bits; zero where the tag has none. */
  accessPassword: number;
  /** Any of the reader's antennas, if absent. */
  antenna?: number;
}

/** In the order of Gen2's lock payload, from its top bits down. */
export const LOCK_AREAS = ["killPassword", "accessPassword", "epc", "tid", "user"] as const;
export type LockArea = (typeof LOCK_AREAS)[number];

/** Each one's index is its pair of Gen2 action bits. */
export const LOCK_STATES = ["unlock", "permaunlock", "lock", "permalock"] as const;
export type LockState = (typeof LOCK_STATES)[number];
export type Locks = Partial<Record<LockArea, LockState>>;

/**
 * Offsets and lengths are in 16-bit words. The reader machine stops inventory first and runs one operation at
 * a time. Each ends within a few seconds; a `TagError` leaves the session usable.
 */
export interface TagAccess {
  read(target: Target, bank: Bank, offset: number, words: number): Promise<Buffer>;
  write(target: Target, bank: Bank, offset: number, data: Buffer): Promise<void>;
  lock?(target: Target, locks: Locks): Promise<void>;
  kill?(target: Target, killPassword: number): Promise<void>;
}

const TAG_FAILURES = {
  "no-tag": "did not answer. Check the EPC, and bring the tag closer",
  password: "refused the password. Check it",
  locked: "has that memory locked. Give its access password",
  overrun: "has less memory than that. Use a lower offset or fewer words",
  power: "got too little power. Bring it closer, or raise the power",
  other: "could not do it. Try again closer to the antenna",
} as const;

export type TagFailure = keyof typeof TAG_FAILURES;

/** The device works, but the tag did not do as asked. */
export class TagError extends ReadpointError {
  readonly failure: TagFailure;

  /** `detail` is the device's own word for it, such as its status code. */
  constructor(failure: TagFailure, { hex }: Pick<Target, "hex">, detail?: string) {
    const message = `Tag ${hex} ${TAG_FAILURES[failure]}${detail ? ` (${detail})` : ""}.`;
    super(failure === "no-tag" ? "not-found" : "device", message);
    this.failure = failure;
  }
}

/** Gen2's ten mask bits and ten action bits. */
export function lockPayload(locks: Locks): { mask: number; action: number } {
  let mask = 0;
  let action = 0;
  for (const area of LOCK_AREAS) {
    const state = locks[area];
    mask = (mask << 2) | (state ? 0b11 : 0);
    action = (action << 2) | (state ? LOCK_STATES.indexOf(state) : 0);
  }
  return { mask, action };
}
