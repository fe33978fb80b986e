// What applying a card's settings needs of the machine.
import { execFileSync } from "node:child_process";
import { join } from "node:path";

export const BOOT_PARTITION = "boot/firmware";

export interface Board {
  /** Where its file system starts. */
  root: string;
  /** The FAT partition has no journal, so it is writable only during `work`. */
  withWritableCard(work: () => void): void;
  /** Root never follows a path that the gateway's user could have laid. */
  asGateway(work: () => void): void;
}

const USER = "readpoint";

export const thisBoard: Board = {
  root: "/",
  withWritableCard(work) {
    const remount = (mode: string) =>
      execFileSync("mount", ["-o", `remount,${mode}`, join("/", BOOT_PARTITION)]);
    remount("rw");
    try {
      work();
    } finally {
      remount("ro");
    }
  },
  asGateway(work) {
    process.setegid?.(USER);
    process.seteuid?.(USER);
    try {
      work();
    } finally {
      process.seteuid?.(0);
      process.setegid?.(0);
    }
  },
};
