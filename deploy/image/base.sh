#!/usr/bin/env bash
# base.sh FOLDER: the slow stage. Leaves in FOLDER a configured Debian (root.tar), and the kernel, the Pi's
# firmware and BusyBox, unpacked (board/). Nothing of readpoint is in either, so they can be cached.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
suite=trixie
out=$1
work=$out.partial
rm -rf "$work"
mkdir -p "$work"/{debs,board-debs,board}
cd "$work"

mirror() {
  apt-get indextargets --format '$(REPO_URI)' "Label: $1" | head -n 1
}
signed="[signed-by=/usr/share/keyrings/debian-archive-keyring.gpg]"
main=$(mirror Debian)
security=$(mirror Debian-Security)
[[ $main ]] || { echo "apt knows no Debian mirror. Build on Debian, after apt-get update." >&2; exit 1; }
sources=("deb $signed $main $suite main non-free-firmware")
[[ $security ]] && sources+=("deb $signed $security $suite-security main non-free-firmware")

echo "Downloading Debian $suite for arm64"
# shellcheck disable=SC2016 # The hooks are expanded by mmdebstrap's shell.
mmdebstrap --quiet --mode=root --arch=arm64 --variant=extract --skip=check/qemu --skip=chroot/mount \
  --include='?essential' --include="$(grep -v '^#' "$here/packages.txt" | xargs)" \
  --extract-hook='cp "$1"/var/cache/apt/archives/*.deb debs/' \
  --extract-hook='cd board-debs && export APT_CONFIG="$MMDEBSTRAP_APT_CONFIG" &&
    kernel=$(apt-cache depends linux-image-arm64 | sed -n "s/.*Depends: //p") &&
    apt-get -qq download $kernel raspi-firmware firmware-brcm80211 busybox-static' \
  "$suite" root "${sources[@]}"
# apt's settings and lists name the mirror, and a read-only system has no use for them.
rm -rf root/etc/apt root/var/lib/apt root/var/cache/apt root/etc/{hostname,resolv.conf}

echo "Unpacking the kernel and the firmware"
for deb in board-debs/*.deb; do
  dpkg-deb --extract "$deb" board
  dpkg-deb --show "$deb" >>board/versions
done
ln -s usr/lib board/lib
depmod --basedir board "$(ls board/lib/modules)"

# Whatever can be done here is ten times faster than in the guest, decompression included.
mkdir root/build
cp "$here/configure.sh" board/usr/bin/busybox root/build/
chmod +x root/build/configure.sh
echo 2.0 >debian-binary
for deb in debs/*.deb; do
  dpkg-deb --ctrl-tarfile "$deb" >control.tar
  dpkg-deb --fsys-tarfile "$deb" >data.tar
  ar rcS "root/build/$(basename "$deb")" debian-binary control.tar data.tar
done
printf 'path-exclude=/usr/share/%s/*\n' doc info locale man >root/etc/dpkg/dpkg.cfg.d/small
echo 'path-include=/usr/share/doc/*/copyright' >>root/etc/dpkg/dpkg.cfg.d/small
rm -rf root/usr/share/{doc,info,locale,man}/*

cat >init <<'INIT'
#!/bin/busybox sh
busybox mount -t devtmpfs dev /dev
for module in $(busybox cat /modules/order); do busybox insmod "/modules/$module"; done
busybox mount -t ext4 /dev/vda /root
busybox mount --move /dev /root/dev
exec busybox switch_root /root /build/configure.sh
INIT
"$here/initrd.sh" "$PWD/board" init virtio_pci virtio_blk crc32c_generic ext4 >initrd
mke2fs -q -t ext4 -O ^has_journal -d root stage.ext4 1200M
truncate --size 600M root.tar

echo "Installing $(ls debs | wc -l) packages in an emulated arm64 machine"
timeout 2h qemu-system-aarch64 -M virt -cpu cortex-a53 -smp 2 -m 1024 -nic none \
  -display none -monitor none -serial stdio -no-reboot \
  -kernel board/boot/vmlinuz-* -initrd initrd -append 'console=ttyAMA0 quiet panic=-1 mitigations=off' \
  -drive file=stage.ext4,format=raw,if=virtio,cache=unsafe -drive file=root.tar,format=raw,if=virtio </dev/null |
  tee guest.log | { grep --line-buffered -E '^(Unpacking|Setting up) ' || true; }
grep -q '^base system complete' guest.log || { echo "The installation failed: see $work/guest.log" >&2; exit 1; }

mkdir "$out"
mv root.tar board guest.log "$out/"
rm -rf "$work"
