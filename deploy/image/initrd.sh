#!/usr/bin/env bash
# initrd.sh BOARD INIT MODULE...: prints an initial RAM disk of BusyBox, the script INIT and the modules,
# which /modules/order lists as they must be loaded. BOARD holds the unpacked kernel and BusyBox.
set -euo pipefail
board=$1 init=$2
shift 2
disk=$(mktemp -d)
trap 'rm -rf "$disk"' EXIT

mkdir "$disk"/{bin,dev,modules,proc,root,sys}
cp "$board/usr/bin/busybox" "$disk/bin/"
install -m 755 "$init" "$disk/init"
modprobe --config /dev/null --dirname "$board" --set-version "$(ls "$board/lib/modules")" --show-depends --all "$@" |
  awk '$1 == "insmod" && !seen[$2]++ { print $2 }' |
  while read -r module; do
    name=$(basename "$module" .xz)
    xz --decompress --stdout --force "$module" >"$disk/modules/$name"
    echo "$name" >>"$disk/modules/order"
  done
cd "$disk"
find . | sort | cpio --create --format newc --owner 0:0 --quiet | gzip --no-name
