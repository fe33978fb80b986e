#!/usr/bin/env bash
# assemble.sh BASE DEB IMAGE: the quick stage. Adds the package and the image's own files to the base system,
# and writes the three partitions straight into the file IMAGE.
set -euo pipefail
umask 022
here=$(cd "$(dirname "$0")" && pwd)
board=$1/board deb=$2 image=$3
kernel=$(ls "$board/lib/modules")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/root boot=$work/boot
mkdir "$root" "$boot"

echo "Installing the package"
tar --extract --file "$1/root.tar" --numeric-owner --xattrs --xattrs-include='*' --directory "$root"
dpkg --root "$root" --log /dev/null --force-architecture,depends,script-chrootless,unsafe-io --install "$deb" \
  >"$work/dpkg.log" 2>&1 || { cat "$work/dpkg.log" >&2; exit 1; }

echo "Adding the kernel and the settings"
cp -a "$board"/usr/lib/{modules,firmware} "$root/usr/lib/"
(cd "$board" && cp --parents usr/share/doc/*/copyright "$root/")
cp "$board/versions" "$root/usr/share/doc/readpoint/board-packages"
rm -r "$root/usr/lib/modules/$kernel"/kernel/{sound,net/bluetooth,drivers/{bluetooth,gpu,infiniband,media,staging}}
depmod --basedir "$root" "$kernel"

tar --create --owner 0 --group 0 --mode u=rwX,go=rX --directory "$here/root" . | tar --extract --directory "$root"
mkdir -p "$root/boot/firmware"
# Nothing that names one machine may be shared by a fleet.
: >"$root/etc/machine-id"
rm -f "$root"/var/lib/dbus/machine-id "$root"/var/lib/systemd/random-seed "$root"/etc/{hostname,motd}
ln -sf ../run/systemd/resolve/stub-resolv.conf "$root/etc/resolv.conf"
# No clock starts before the image was built.
touch "$root/usr/lib/clock-epoch"
systemctl --root "$root" --quiet enable readpoint-{card,grow}.service systemd-{networkd,resolved,timesyncd}.service
systemctl --root "$root" --quiet mask ssh.socket sshd-keygen.service wpa_supplicant.service getty@.service \
  serial-getty@.service systemd-{firstboot,networkd-wait-online,logind}.service e2scrub_{all.timer,reap.service} \
  dpkg-db-backup.timer
mkdir -p "$root/etc/systemd/system-generators"
ln -s /dev/null "$root/etc/systemd/system-generators/systemd-ssh-generator"

# /var becomes the data partition. The list of packages describes the root file system, and stays with it.
mv "$root/var/lib/dpkg" "$root/usr/share/dpkg/database"
ln -s /usr/share/dpkg/database "$root/var/lib/dpkg"
rm -rf "$root"/var/{cache,log}/*
mv "$root/var" "$work/data"
# systemd-resolved starts before /var is mounted, and fails without a /var/tmp to hide.
mkdir -p "$root/var/tmp"

cp -r "$here"/boot/* "$board"/usr/lib/raspi-firmware/{bootcode.bin,{start,start4}.elf,{fixup,fixup4}.dat,overlays} "$boot/"
cp "$board"/usr/lib/linux-image-*/broadcom/bcm{2837,2711}-*.dtb "$boot/"
cp "$board/usr/share/doc/raspi-firmware/copyright" "$boot/firmware-copyright.txt"
cp "$board/boot/vmlinuz-$kernel" "$boot/vmlinuz"
sed -i 's/$/\r/' "$boot/readpoint/README.txt"
# shellcheck disable=SC2046 # One argument for each module.
"$here/initrd.sh" "$board" "$here/init.sh" $(grep -v '^#' "$here/modules.txt") >"$boot/initrd.img"

echo "Writing the partitions"
# In MiB. The whole is a power of two, as QEMU wants of an SD card.
boot_at=4 root_at=132 data_at=772 end=1024
rm -f "$image"
truncate --size "${end}M" "$image"
sfdisk --quiet "$image" <<TABLE
label: dos
start=${boot_at}MiB, size=$((root_at - boot_at))MiB, type=c, bootable
start=${root_at}MiB, size=$((data_at - root_at))MiB, type=83
start=${data_at}MiB, type=83
TABLE
mkfs.vfat -C -F 32 -n BOOTFS -h $((boot_at * 2048)) "$work/boot.fat" $(((root_at - boot_at) * 1024)) >/dev/null
mcopy -s -Q -i "$work/boot.fat" "$boot"/* ::/
dd if="$work/boot.fat" of="$image" bs=1M seek=$boot_at conv=notrunc,sparse status=none
mke2fs -q -F -t ext4 -b 4096 -m 0 -O ^has_journal -L readpoint-root -d "$root" \
  -E "offset=$((root_at << 20)),nodiscard" "$image" "$((data_at - root_at))M"
# With the block size, inodes and journal of the large file system that it grows into.
mke2fs -q -F -t ext4 -b 4096 -m 1 -i 131072 -J size=32 -L readpoint-data -d "$work/data" \
  -E "offset=$((data_at << 20)),nodiscard" "$image" "$((end - data_at))M"
