// A card in an emulated machine, whose network reaches nothing but forwards to and from this machine's loopback.
import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { promisify } from "node:util";
import { ROOT, start } from "../support/processes.ts";
import { freePort } from "../support/scratch.ts";
import { until } from "../support/wait.ts";
import { bootFiles, run } from "./card.ts";

export const SERIAL_NUMBER = "10000000c0ffee42";
/** Where the guest finds the forwards. The address exists only inside QEMU. */
export const OUTSIDE = "10.0.2.100";
const LEASED = "10.0.2.15";
const PATIENCE = 20 * 60_000;

/** Asks once a second, since every question costs an emulated machine dearly. */
export function eventually(what, condition) {
  return until(what, () => pause(1000).then(condition), PATIENCE);
}

const MACHINES = {
  virt(boot, card) {
    const board = ["-cpu", "cortex-a53", "-smp", "2", "-m", "512"];
    const tree = join(boot, "virt.dtb");
    run("qemu-system-aarch64", "-M", `virt,dumpdtb=${tree}`, ...board, "-nic", "none", "-display", "none");
    const devices = ["-device", "virtio-net-pci,netdev=net,romfile=", "-device", "i6300esb"];
    const drive = ["-drive", `file=${card},format=raw,if=virtio`];
    // A busy host can hold the guest up for longer than the hardware watchdog waits.
    return { tree, args: ["-M", "virt", ...board, ...devices, ...drive, "-action", "watchdog=none"] };
  },
  raspi3b: (boot, card) => ({
    tree: join(boot, "bcm2837-rpi-3-b.dtb"),
    args: ["-M", "raspi3b", "-device", "usb-net,netdev=net", "-drive", `file=${card},format=raw,if=sd`],
    // QEMU's model of the Pi's watchdog resets the board the moment it is armed.
    kernel: "systemd.watchdog_sec=off",
  }),
};

/** `forwards` maps a port of OUTSIDE to a loopback port. QEMU does here what a Pi's firmware would. */
export async function powerOn(t, machine, card, { forwards = {}, address = LEASED } = {}) {
  const boot = bootFiles(card.file);
  const { tree, args, kernel = "" } = MACHINES[machine](boot, card.file);
  run("fdtput", "--type", "s", tree, "/", "serial-number", SERIAL_NUMBER);

  const [http, ssh] = [await freePort(), await freePort()];
  const network = [
    "user,id=net,restrict=on,ipv6=off",
    `hostfwd=tcp:127.0.0.1:${http}-${address}:8080`,
    `hostfwd=tcp:127.0.0.1:${ssh}-${address}:22`,
    ...Object.entries(forwards).map(
      ([port, own]) => `guestfwd=tcp:${OUTSIDE}:${port}-cmd:socat -lf /dev/null STDIO TCP:127.0.0.1:${own}`,
    ),
  ];
  const logging =
    "console=ttyAMA0 printk.devkmsg=on systemd.journald.forward_to_kmsg systemd.journald.max_level_kmsg=info systemd.show_status=no";
  const qemu = start(t, "qemu-system-aarch64", [
    ...args,
    ...["-display", "none", "-monitor", "none", "-no-reboot", "-netdev", network.join(",")],
    ...["-chardev", `file,id=log,append=on,path=${ROOT}dist/${machine}.log`, "-serial", "chardev:log"],
    ...["-kernel", join(boot, "vmlinuz"), "-initrd", join(boot, "initrd.img"), "-dtb", tree],
    ...["-append", `${readFileSync(join(boot, "cmdline.txt"), "utf8").trim()} ${logging} ${kernel}`],
  ]);

  const login = ["-F", "none", "-p", String(ssh), "-i", join(card.folder, "login")].concat(
    ...["BatchMode=yes", "IdentitiesOnly=yes", "StrictHostKeyChecking=accept-new", "HostKeyAlias=gateway"]
      .concat(`UserKnownHostsFile=${join(card.folder, "known_hosts")}`)
      .map((option) => ["-o", option]),
  );
  const guest = {
    cutPower: () => qemu.kill(),
    fetch: (path, token) =>
      fetch(`http://127.0.0.1:${http}${path}`, {
        headers: token && { authorization: `Bearer ${token}` },
        signal: AbortSignal.timeout(20_000),
      }),
    /** A host key that changed between boots makes this fail. */
    async shell(command) {
      const options = { timeout: PATIENCE };
      return (await promisify(execFile)("ssh", [...login, "root@127.0.0.1", command], options)).stdout.trim();
    },
  };

  const began = performance.now();
  const hasEnded = () => qemu.child.exitCode !== null;
  await eventually("the gateway to answer", async () => hasEnded() || (await guest.fetch("/healthz")).ok);
  if (hasEnded()) throw new Error(`QEMU ended: see dist/${machine}.log. ${qemu.stderr}`);
  t.diagnostic(`The gateway answered ${Math.round((performance.now() - began) / 1000)} s after power-on.`);
  await eventually("the boot to end", () => guest.shell("systemctl is-system-running --wait; true"));
  return guest;
}
