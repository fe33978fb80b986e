#!/usr/bin/env bash
# Writes dist/readpoint_<version>_arm64.img, and unless --no-compress is given its .xz and that file's checksum.
set -euo pipefail
cd "$(dirname "$0")/../.."
export PATH=$PATH:/usr/sbin:/sbin

fail() {
  echo "$1" >&2
  exit "${2:-1}"
}
[[ $* == "" || $* == --no-compress ]] || fail "The only option is --no-compress." 2
[[ $EUID == 0 ]] || fail "The image holds files of several owners, so only root can build it."
needed=(binutils cpio dosfstools e2fsprogs fdisk kmod mmdebstrap mtools qemu-system-arm systemd xz-utils)
dpkg --status "${needed[@]}" >/dev/null 2>&1 || fail "First run: apt-get install ${needed[*]}"

key=$(cat deploy/image/{base.sh,configure.sh,packages.txt} | grep -v '^ *#' | sha256sum | cut -c 1-12)
base=${XDG_CACHE_HOME:-$HOME/.cache}/readpoint/base-$key
echo "[1/4] The base system, in $base"
[[ -d $base ]] || deploy/image/base.sh "$base"

echo "[2/4] The package"
deb=$(node deploy/deb/build.mjs --arch arm64 | tail -n 1)

image=${deb%.deb}.img
echo "[3/4] $image"
rm -f "$image".xz{,.sha256}
deploy/image/assemble.sh "$base" "$deb" "$image"
[[ $* == --no-compress ]] && exit

echo "[4/4] $image.xz"
xz --keep --verbose --threads=0 -3 "$image"
cd dist
sha256sum "${image#dist/}.xz" | tee "${image#dist/}.xz.sha256"
