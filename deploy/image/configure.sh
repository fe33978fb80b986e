#!/bin/sh
# Process 1 of the build guest: installs the packages, whose scripts only run on arm64, and hands back a tar file.
set -eu
export PATH=/usr/sbin:/usr/bin DEBIAN_FRONTEND=noninteractive LC_ALL=C
mount -t proc proc /proc
mount -t sysfs sysfs /sys
mount -t tmpfs tmpfs /run
ln -s /proc/self/fd /dev/fd
cd /build

printf '#!/bin/sh\nexit 101\n' >/usr/sbin/policy-rc.d
chmod +x /usr/sbin/policy-rc.d
ln -s mawk /usr/bin/awk
# Placeholders, so that openssh-server makes no host keys here.
mkdir -p /etc/ssh /var/lib/dpkg
touch /etc/ssh/ssh_host_rsa_key /etc/ssh/ssh_host_ecdsa_key /etc/ssh/ssh_host_ed25519_key /var/lib/dpkg/status

dpkg="dpkg --force-depends --force-unsafe-io --force-confold"
$dpkg --install base-passwd_*
$dpkg --install base-files_* dpkg_* libc6_*
rm /usr/bin/awk
$dpkg --install mawk_* perl-base_* debconf_*
$dpkg --unpack --skip-same-version ./*.deb
$dpkg --configure --pending

rm /usr/sbin/policy-rc.d /etc/ssh/ssh_host_*
umount /sys /run /proc
tar --create --file /dev/vdb --blocking-factor 2048 --one-file-system --numeric-owner --xattrs \
  --exclude ./build --exclude ./lost+found --directory / .
sync
echo "base system complete"
/build/busybox poweroff -f
