#!/bin/busybox sh
# shellcheck shell=dash
# Process 1 of the initial RAM disk. If it ends, the kernel panics and the board starts again.
busybox mount -t devtmpfs dev /dev
busybox mount -t proc proc /proc
for module in $(busybox cat /modules/order); do busybox insmod "/modules/$module"; done

wanted=$(busybox sed -E 's/.*\broot=([^ ]+).*/\1/' /proc/cmdline)
for _ in $(busybox seq 600); do
  device=$(busybox findfs "$wanted" 2>/dev/null) && break
  busybox usleep 100000
done
busybox mount -t ext4 -o ro "$device" /root || exit
busybox umount /proc
busybox mount --move /dev /root/dev
exec busybox switch_root /root /sbin/init
