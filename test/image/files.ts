// What no boot under QEMU shows: the files that a Pi's firmware reads, and what the image must not hold.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { scratch } from "../support/scratch.ts";
import { bootFiles, IMAGE, partitions, run } from "./card.ts";

const boot = bootFiles(IMAGE);
const bytesOf = (name) => readFileSync(join(boot, name));
const onExt4 = (index, request) =>
  run("debugfs", "-R", request, `${IMAGE}?offset=${partitions(IMAGE)[index].start * 512}`);
const onRoot = (request) => onExt4(1, request);

const BOARDS = {
  "bcm2837-rpi-3-b.dtb": ["raspberrypi,3-model-b", "43430"],
  "bcm2837-rpi-3-b-plus.dtb": ["raspberrypi,3-model-b-plus", "43455"],
  "bcm2837-rpi-zero-2-w.dtb": ["raspberrypi,model-zero-2-w", "43430"],
  "bcm2711-rpi-4-b.dtb": ["raspberrypi,4-model-b", "43455"],
};

test("the first partition is a sound FAT32 with the firmware of the Pi 3 and the Pi 4", () => {
  const [{ type, start, size }] = partitions(IMAGE);
  assert.equal(type, "c");
  const copy = join(scratch(), "boot.fat");
  run(
    "dd",
    `if=${IMAGE}`,
    `of=${copy}`,
    "bs=1M",
    `skip=${start / 2048}`,
    `count=${size / 2048}`,
    "conv=sparse",
  );
  assert.match(run("fsck.vfat", "-n", "-v", copy), /32 bit entries/);
  for (const name of ["start.elf", "start4.elf"])
    assert.equal(bytesOf(name).toString("latin1", 0, 4), "\x7fELF");
  for (const name of ["bootcode.bin", "fixup.dat", "fixup4.dat"])
    assert.ok(bytesOf(name).length > 1000, name);
});

test("config.txt is plain text that names a 64-bit kernel and a RAM disk which are there", () => {
  const config = bytesOf("config.txt").toString("latin1");
  // The firmware cuts longer lines short.
  assert.match(config, /^([ -~]{0,98}\n)+$/);
  for (const setting of ["arm_64bit", "upstream_kernel", "enable_uart"])
    assert.ok(config.includes(`\n${setting}=1\n`), setting);
  assert.equal(bytesOf(/^kernel=(.+)$/m.exec(config)[1]).toString("latin1", 56, 60), "ARMd");
  run("gzip", "--test", join(boot, /^initramfs (\S+)$/m.exec(config)[1]));
});

test("cmdline.txt is one line that names the root partition and keeps the console off the UART", () => {
  const line = bytesOf("cmdline.txt").toString("latin1");
  assert.match(line, /^[ -~]+\n$/);
  assert.deepEqual(line.match(/console=\S+/g), ["console=tty0"]);
  assert.match(onRoot("stats -h"), new RegExp(`volume name: +${/root=LABEL=(\S+) ro /.exec(line)[1]}\n`));
});

for (const [file, [board, chip]] of Object.entries(BOARDS)) {
  test(`${board} has its device tree, the drivers of its card slot and watchdog, and Wi-Fi firmware`, () => {
    const source = run("dtc", "--quiet", "-I", "dtb", join(boot, file));
    assert.ok(source.includes(`compatible = "${board}`));
    const [kernel] = /\d+\.\d+\.\d+\S*arm64/.exec(onRoot("ls /usr/lib/modules"));
    const aliases = onRoot(`cat /usr/lib/modules/${kernel}/modules.alias`);
    const early = run("sh", "-c", 'zcat "$0" | cpio --list', join(boot, "initrd.img")).replaceAll("-", "_");

    const drivers = [
      ...source.matchAll(/compatible = "((?:regulator-|brcm,\w+-(?:sdhost|sdhci|emmc2))[\w-]*)/g),
    ].map(
      ([, compatible]) =>
        new RegExp(`^alias of:N\\*T\\*C${compatible} (\\w+)$`, "m").exec(aliases)?.[1] ?? compatible,
    );
    assert.ok(drivers.length > 0);
    for (const driver of [...drivers, "bcm2835_wdt"])
      assert.ok(early.includes(`modules/${driver}.ko`), driver);
    const firmware = onRoot("ls /usr/lib/firmware/brcm");
    for (const kind of ["bin", `${board}.txt`])
      assert.ok(firmware.includes(`brcmfmac${chip}-sdio.${kind}`), kind);
  });
}

test("the image holds no password, key, token or machine id", () => {
  for (const line of onRoot("cat /etc/shadow").trim().split("\n")) assert.match(line, /^[\w-]+:[!*]+:/);
  assert.match(onRoot("ls /etc/ssh"), /^(?!.*ssh_host).*sshd_config/s);
  assert.match(onRoot("stat /etc/machine-id"), /Size: 0\n/);
  assert.match(onExt4(2, "ls /lib"), /^(?!.*readpoint-card).*readpoint/s);
  assert.deepEqual(readdirSync(join(boot, "readpoint")), ["README.txt"]);
});

test("the image names none of the build machine's mirrors", () => {
  const mirrors = run("apt-get", "indextargets", "--format", "$(REPO_URI)").trim().split("\n");
  const addresses = [...new Set(mirrors)].map((mirror) => mirror.replace(/\/$/, ""));
  const { status, stdout } = spawnSync("grep", ["-aoF", "--max-count=5", addresses.join("\n"), IMAGE], {
    encoding: "utf8",
  });
  assert.deepEqual([status, stdout], [1, ""]);
});
